//! `plan.svg`: a page with a title, the map, a scale, and each vehicle's figures.

use geo::bool_ops::FillRule;
use geo::orient::Direction;
use geo::{Area, BooleanOps, Coord, Orient, Rect};
use headland_geometry::Waypoint;

use super::map::{self, View, shortened};
use super::{Drawing, DrawnVehicle, escaped};
use crate::error::counted;

const WIDTH: f64 = 1280.0;
const MARGIN: f64 = 36.0;
const MAP_TOP: f64 = 104.0;
const MAP_WIDTH: f64 = 940.0;
/// The room between the map's frame and the ground.
const PADDING: f64 = 36.0;
const LEGEND_LEFT: f64 = MARGIN + MAP_WIDTH + 28.0;
const LISTED_VEHICLES: usize = 12;
const QUIET: &str = r##"fill="#5f6368""##;
const INK: &str = r##"fill="#4a4636" stroke="#4a4636""##;

pub(super) fn picture(drawing: &Drawing) -> String {
    // A map's zones may overlap one another, and reach far beyond the field.
    let within = drawing.treat.zip(drawing.field).map(|(treat, field)| {
        let field = field.orient(Direction::Default);
        treat.orient(Direction::Default).intersection_with_fill_rule(&field, FillRule::NonZero)
    });
    let drawing = &Drawing { treat: within.as_ref(), ..drawing.clone() };
    let ground = map::extent(drawing);
    let (legend, legend_bottom) = legend(drawing);
    let inner_width = MAP_WIDTH - 2.0 * PADDING;
    let inner_height = (inner_width * ground.height() / ground.width()).min(1000.0);
    // The scale has a strip of its own under the ground.
    let bottom = (MAP_TOP + inner_height + 3.0 * PADDING).max(legend_bottom).round();
    let inner = Rect::new(
        (MARGIN + PADDING, MAP_TOP + PADDING),
        (MARGIN + PADDING + inner_width, bottom - 2.0 * PADDING),
    );
    let view = View::fitting(ground, inner);
    let (height, map_height) = (bottom + MARGIN, bottom - MAP_TOP);
    [
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}"
 viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, sans-serif" font-size="14"
 stroke-linejoin="round" fill="#202124">
<title>{}</title>
<defs><pattern id="hatch" width="5" height="5" patternUnits="userSpaceOnUse"
 patternTransform="rotate(45)"><rect width="5" height="5" fill="#dfe3e6"/>
<rect width="1.5" height="5" fill="#7b858c"/></pattern>
<pattern id="dots" width="5" height="5" patternUnits="userSpaceOnUse"><rect width="5" height="5"
 fill="#fff"/><circle cx="2.5" cy="2.5" r="0.9" fill="#6b5500"/></pattern></defs>
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<rect x="{MARGIN}" y="{MAP_TOP}" width="{MAP_WIDTH}" height="{map_height}" rx="8" fill="#fafbfb"
 stroke="#dadce0"/>
"##,
            escaped(drawing.name)
        ),
        text(MARGIN, 56.0, r#"font-size="26" font-weight="bold""#, &shortened(drawing.name, 70)),
        text(MARGIN, 84.0, &format!(r#"font-size="15" {QUIET}"#), &summary(drawing)),
        map::layers(drawing, &view),
        scale(&view, bottom - 22.0),
        legend,
        "</svg>\n".to_owned(),
    ]
    .concat()
}

fn text(x: f64, y: f64, style: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", escaped(words))
}

fn summary(drawing: &Drawing) -> String {
    let routes = || drawing.routes.iter().map(|vehicle| vehicle.route);
    let longest_s = routes().map(|route| route.duration_s()).fold(0.0, f64::max);
    let facts = [
        drawing.field.map(|field| format!("{:.2} ha", field.unsigned_area() / 1e4)),
        drawing.treat.map(|treat| format!("{:.2} ha to treat", treat.unsigned_area() / 1e4)),
        Some(counted(drawing.routes.len(), "vehicle")),
        Some(length(routes().fold(0.0, |sum, route| sum + route.length_m()))),
        Some(format!("{} without waits", duration(longest_s))),
        Some(drawing.frame.to_lat_lon(map::extent(drawing).center()).to_string()),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// A bar of a round length on the left, and the north arrow on the right.
fn scale(view: &View, y: f64) -> String {
    let most_m = 200.0 / view.px_per_m;
    let power_m = 10_f64.powf(most_m.log10().floor());
    let bar_m =
        [5.0, 2.0].map(|n| n * power_m).into_iter().find(|&m| m <= most_m).unwrap_or(power_m);
    let (left, right, bar) = (MARGIN + 24.0, MARGIN + MAP_WIDTH - 28.0, bar_m * view.px_per_m);
    format!(
        "<g {INK}><path d=\"M{left} {}v6h{bar:.1}v-6\" fill=\"none\" stroke-width=\"1.5\"/>\n\
         <path d=\"M{right} {}l7 22l-7 -6l-7 6Z\"/></g>\n{}{}",
        y - 4.0,
        y - 18.0,
        text(left + bar + 10.0, y + 3.0, QUIET, &length(bar_m)),
        text(right - 24.0, y + 3.0, QUIET, "N"),
    )
}

/// The vehicles, then the signs that this map uses; and where that ends on the page.
fn legend(drawing: &Drawing) -> (String, f64) {
    let (mut legend, x, mut y) = (String::new(), LEGEND_LEFT, MAP_TOP + 16.0);
    for (vehicle, colour) in drawing.coloured().take(LISTED_VEHICLES) {
        let top = y - 13.0;
        legend += &format!(
            "<rect x=\"{x}\" y=\"{top}\" width=\"6\" height=\"36\" rx=\"3\" fill=\"#{colour}\"/>\n"
        );
        legend += &text(x + 16.0, y, r#"font-weight="bold""#, &shortened(vehicle.id, 22));
        legend +=
            &text(x + 16.0, y + 19.0, &format!(r#"font-size="13" {QUIET}"#), &figures(vehicle));
        y += 50.0;
    }
    if let Some(more @ 1..) = drawing.routes.len().checked_sub(LISTED_VEHICLES) {
        legend += &text(x, y, QUIET, &format!("and {more} more"));
        y += 28.0;
    }
    y += 10.0;
    let legs = || drawing.routes.iter().flat_map(|vehicle| vehicle.route.points());
    let has_work = legs().any(Waypoint::is_working);
    let has_holes = drawing.field.is_some_and(|field| !field.interiors().is_empty());
    let line = |style: &str| format!(r#"<path d="M0 0h28" stroke-width="1.5" {style}/>"#);
    let patch = |style: &str| format!(r#"<path d="M0 -7h28v14h-28Z" {style}/>"#);
    let work = match drawing.routes.iter().all(|vehicle| vehicle.flights.is_some()) {
        true => "Camera on, and its swath",
        false => "Working, and ground treated",
    };
    let middle = Coord { x: 14.0, y: 0.0 };
    let signs = [
        (true, map::start_mark(middle), "Start"),
        (true, map::end_mark(middle), "End"),
        (has_work, patch(map::TREATED) + &line(map::WORKING), work),
        (has_work, line(map::DRIVING), "Turn or transit"),
        (legs().any(|leg| leg.reverse), line(map::REVERSING), "Reversing"),
        (drawing.treat.is_some(), patch(map::TREAT), "To treat"),
        (drawing.field.is_some(), patch(map::FIELD), "Field"),
        (has_holes, patch(map::OBSTACLE), "Obstacle"),
    ];
    for (_, sign, meaning) in signs.into_iter().filter(|(is_used, ..)| *is_used) {
        legend += &format!("<g transform=\"translate({x} {})\" {INK}>{sign}</g>\n", y - 5.0);
        legend += &text(x + 40.0, y, r#"font-size="13""#, meaning);
        y += 26.0;
    }
    (legend, y)
}

fn figures(DrawnVehicle { route, .. }: &DrawnVehicle) -> String {
    let legs = route.points().iter().zip(route.along_m().windows(2));
    let working_m: f64 = legs.filter(|(leg, _)| leg.is_working()).map(|(_, m)| m[1] - m[0]).sum();
    let figures = format!("{} · {}", length(route.length_m()), duration(route.duration_s()));
    if working_m > 0.0 {
        format!("{figures} · {:.0} % working", 100.0 * working_m / route.length_m())
    } else {
        figures
    }
}

fn length(metres: f64) -> String {
    if metres < 999.5 { format!("{metres:.0} m") } else { format!("{:.1} km", metres / 1e3) }
}

fn duration(seconds: f64) -> String {
    match (seconds / 60.0).round() as u64 {
        _ if seconds < 90.0 => format!("{seconds:.0} s"),
        minutes @ ..60 => format!("{minutes} min"),
        minutes => format!("{} h {:02} min", minutes / 60, minutes % 60),
    }
}

//! One piece of ground in every format.

use headland_geometry::{Coord, Frame, LatLon};
use serde_json::json;

use crate::disk::{Files, file, zipped};

/// Pairs of x and y, or of longitude and latitude.
pub type Ring = Vec<[f64; 2]>;

pub const ORIGIN: LatLon = LatLon { lat: 52.0, lon: 9.0 };
pub const NAME: &str = "Große Wiese";
/// 200 m by 100 m, less a pond of 20 m by 20 m.
pub const AREA_M2: f64 = 19_600.0;
/// `ORIGIN` in UTM zone 32N, by PROJ.
pub const UTM_ORIGIN: [f64; 2] = [500_000.0, 5_761_038.213];
pub const UTM_PRJ: &str = concat!(
    r#"PROJCS["ETRS_1989_UTM_Zone_32N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989","#,
    r#"SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],"#,
    r#"UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],"#,
    r#"PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],"#,
    r#"PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],"#,
    r#"PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#
);

pub fn rectangle(x: f64, y: f64, width: f64, height: f64) -> Ring {
    vec![[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y]]
}

/// Metres from `ORIGIN` as degrees.
pub fn degrees(ring: &[[f64; 2]]) -> Ring {
    let positions = ring.iter().map(|&at| Frame::new(ORIGIN).to_lat_lon(Coord::from(at)));
    positions.map(|at| [at.lon, at.lat]).collect()
}

pub fn moved(ring: &[[f64; 2]], [dx, dy]: [f64; 2]) -> Ring {
    ring.iter().map(|[x, y]| [x + dx, y + dy]).collect()
}

pub fn field_m() -> Vec<Ring> {
    vec![rectangle(0.0, 0.0, 200.0, 100.0), rectangle(50.0, 40.0, 20.0, 20.0)]
}

pub fn field() -> Vec<Ring> {
    field_m().iter().map(|ring| degrees(ring)).collect()
}

pub fn field_in_utm() -> Vec<Ring> {
    field_m().iter().map(|ring| moved(ring, UTM_ORIGIN)).collect()
}

fn joined(ring: &[[f64; 2]], between: &str, point: impl Fn(f64, f64) -> String) -> String {
    ring.iter().map(|&[x, y]| point(x, y)).collect::<Vec<_>>().join(between)
}

pub fn geojson(rings: &[Ring]) -> String {
    let geometry = json!({ "type": "Polygon", "coordinates": rings });
    format!(
        "{:#}",
        json!({ "type": "Feature", "properties": { "name": NAME }, "geometry": geometry })
    )
}

pub fn wkt(rings: &[Ring]) -> String {
    let rings: Vec<_> = rings.iter().map(|r| joined(r, ", ", |x, y| format!("{x} {y}"))).collect();
    format!("POLYGON (({}))\n", rings.join("), ("))
}

pub fn kml_coordinates(ring: &[[f64; 2]]) -> String {
    format!("<coordinates>{}</coordinates>", joined(ring, "\n", |x, y| format!("{x},{y}")))
}

pub fn kml_polygon(rings: &[Ring]) -> String {
    let ring = |(index, ring): (usize, &Ring)| {
        let side = if index == 0 { "outerBoundaryIs" } else { "innerBoundaryIs" };
        format!("<{side}><LinearRing>{}</LinearRing></{side}>\n", kml_coordinates(ring))
    };
    format!("<Polygon>{}</Polygon>", rings.iter().enumerate().map(ring).collect::<String>())
}

pub fn placemark(name: &str, body: &str) -> String {
    format!("<Placemark><name>{name}</name>{body}</Placemark>\n")
}

pub fn kml_document(body: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document>{body}</Document></kml>\n"
    )
}

pub fn kml(rings: &[Ring]) -> String {
    kml_document(&placemark(NAME, &kml_polygon(rings)))
}

pub fn csv(rings: &[Ring]) -> String {
    let rows = |(n, ring): (usize, &Ring)| joined(ring, "", |x, y| format!("{NAME},{n},{y},{x}\n"));
    format!("field,ring,lat,lon\n{}", rings.iter().enumerate().map(rows).collect::<String>())
}

pub fn lsg(kind: u8, ring: &[[f64; 2]]) -> String {
    let points = joined(ring, "\n", |x, y| format!(r#"<PNT A="2" C="{y}" D="{x}"/>"#));
    format!(r#"<LSG A="{kind}">{points}</LSG>"#)
}

pub fn partfield(rings: &[Ring], more: &str) -> String {
    let lines = rings.iter().enumerate().map(|(n, ring)| lsg(if n == 0 { 1 } else { 2 }, ring));
    let lines: String = lines.collect();
    format!(r#"<PFD A="PFD1" C="{NAME}"><PLN A="1">{lines}</PLN>{more}</PFD>"#)
}

pub fn taskdata(body: &str) -> String {
    format!(r#"<ISO11783_TaskData VersionMajor="4">{body}</ISO11783_TaskData>"#)
}

/// A task for `PFD1` with a grid of three columns and two rows, each cell 0.001 degrees square.
pub fn grid_task(file: &str, kind: u8, zones: &str) -> String {
    let place = r#"A="52" B="9" C="0.001" D="0.001" E="3" F="2""#;
    format!(r#"<TSK E="PFD1">{zones}<GRD {place} G="{file}" I="{kind}" J="1"/></TSK>"#)
}

pub fn agopengps(rings_m: &[Ring]) -> Files {
    let ring = |ring: &Ring| {
        let points = joined(ring, "", |x, y| format!("{x:.3},{y:.3},1.57080\n"));
        format!("False\n{}\n{points}", ring.len())
    };
    let field =
        format!("date\n$FieldDir\n{NAME}\n$Offsets\n0,0\nConvergence\n0\nStartFix\n52.0,9.0\n");
    let boundary = format!("$Boundary\n{}", rings_m.iter().map(ring).collect::<String>());
    let tracks = "$TrackLines\nRows\n1.5708\n0.0,0.0\n90.0,0.0\n0\n2\nTrue\n0\n";
    vec![file("Field.txt", field), file("Boundary.txt", boundary), file("TrackLines.txt", tracks)]
}

/// Shapes of one kind: 5 for polygons, 3 for lines, 15 for polygons with heights.
pub fn shp(kind: u32, shapes: &[Vec<Ring>]) -> Vec<u8> {
    let mut records = Vec::new();
    for (number, rings) in (1_u32..).zip(shapes) {
        let points = rings.concat();
        let mut body = [&kind.to_le_bytes()[..], &[0; 32]].concat();
        let starts = (0..rings.len()).map(|ring| rings[..ring].iter().map(Vec::len).sum());
        let counts = [rings.len(), points.len()].into_iter().chain(starts);
        body.extend(counts.flat_map(|count| (count as u32).to_le_bytes()));
        body.extend(points.iter().flatten().flat_map(|number| number.to_le_bytes()));
        let heights = if kind == 15 { 2 + points.len() } else { 0 };
        body.extend(312.5_f64.to_le_bytes().repeat(heights));
        records.extend([number, body.len() as u32 / 2].into_iter().flat_map(u32::to_be_bytes));
        records.extend(body);
    }
    let header =
        [9994, 0, 0, 0, 0, 0, 50 + records.len() as u32 / 2].map(u32::to_be_bytes).concat();
    [&header[..], &1000_u32.to_le_bytes(), &kind.to_le_bytes(), &[0; 64], &records].concat()
}

/// A table of one column of 20 characters.
pub fn dbf(key: &str, cells: &[&[u8]]) -> Vec<u8> {
    let padded = |bytes: &[u8], length, fill| [bytes, &vec![fill; length - bytes.len()]].concat();
    let header = padded(&[3, 0, 0, 0, cells.len() as u8, 0, 0, 0, 65, 0, 21, 0], 32, 0);
    let column = [padded(key.as_bytes(), 11, 0), padded(b"C\0\0\0\0\x14", 21, 0)].concat();
    let rows = cells.iter().flat_map(|cell| padded(&[b" ", *cell].concat(), 21, b' '));
    [header, column, vec![b'\r'], rows.collect()].concat()
}

pub fn shapefile(rings: &[Ring], prj: &str) -> Files {
    let (shapes, table) = (shp(5, &[rings.to_vec()]), dbf("NAME", &[NAME.as_bytes()]));
    vec![file("f.shp", shapes), file("f.dbf", table), file("f.prj", prj)]
}

/// Cells of 0.5 m at `UTM_ORIGIN`, from rows of digits, the northernmost first.
pub fn ascii_grid(rows: &[impl AsRef<str>]) -> Files {
    let ([x, y], columns) = (UTM_ORIGIN, rows[0].as_ref().len());
    let mut text = format!("ncols {columns}\nnrows {}\nxllcorner {x}\nyllcorner {y}\n", rows.len());
    text += "cellsize 0.5\nNODATA_value 9\n";
    text.extend(
        rows.iter().flat_map(|row| row.as_ref().chars().flat_map(|c| [c, ' ']).chain(['\n'])),
    );
    vec![file("weeds.asc", text), file("weeds.prj", UTM_PRJ)]
}

/// 100 m east, then 50 m north.
pub fn route() -> Ring {
    degrees(&[[0.0, 0.0], [100.0, 0.0], [100.0, 50.0]])
}

pub fn wpl(points: &[[f64; 2]]) -> String {
    let row =
        |(n, [x, y]): (usize, &[f64; 2])| format!("{n}\t0\t3\t16\t0\t0\t0\t0\t{y}\t{x}\t0\t1\n");
    let rows = [[9.1, 52.1]].iter().chain(points).enumerate().map(row);
    format!("QGC WPL 110\n{}", rows.collect::<String>())
}

pub fn plan_item(command: u16, [lon, lat]: [f64; 2]) -> serde_json::Value {
    let params = json!([0, 0, 0, null, lat, lon, 20]);
    json!({ "type": "SimpleItem", "command": command, "frame": 3, "params": params })
}

pub fn plan(items: Vec<serde_json::Value>) -> String {
    format!("{:#}", json!({ "fileType": "Plan", "mission": { "items": items } }))
}

/// Some rings, given in metres, in each format that can hold a field.
pub fn every_field(rings_m: &[Ring]) -> Vec<Files> {
    let rings: Vec<Ring> = rings_m.iter().map(|ring| degrees(ring)).collect();
    let in_utm: Vec<Ring> = rings_m.iter().map(|ring| moved(ring, UTM_ORIGIN)).collect();
    vec![
        vec![file("f.geojson", geojson(&rings))],
        vec![file("f.wkt", wkt(&rings))],
        vec![file("f.kml", kml(&rings))],
        vec![file("f.csv", csv(&rings))],
        vec![file("f.csv", format!("name,WKT\n{NAME},\"{}\"\n", wkt(&rings).trim()))],
        vec![file("TASKDATA.XML", taskdata(&partfield(&rings, "")))],
        agopengps(rings_m),
        shapefile(&in_utm, UTM_PRJ),
        vec![file("f.kmz", zipped(&vec![file("doc.kml", kml(&rings))]))],
        vec![file("f.zip", zipped(&shapefile(&in_utm, UTM_PRJ)))],
    ]
}

pub fn every_route() -> Vec<Files> {
    let line = format!("<LineString>{}</LineString>", kml_coordinates(&route()));
    vec![
        vec![file(
            "r.geojson",
            json!({ "type": "LineString", "coordinates": route() }).to_string(),
        )],
        vec![file("r.kml", kml_document(&placemark(NAME, &line)))],
        vec![file("r.plan", plan(route().into_iter().map(|at| plan_item(16, at)).collect()))],
        vec![file("r.waypoints", wpl(&route()))],
        vec![file("r.shp", shp(3, &[vec![route()]]))],
    ]
}

/// A sample for every reader.
pub fn all() -> Vec<Files> {
    let task = grid_task("GRD00001", 1, r#"<TZN A="1"><PDV B="5"/></TZN>"#);
    let set = taskdata(&(partfield(&field(), "") + &task));
    let maps = vec![
        ascii_grid(&["0110", "1011", "1110"]),
        vec![file("TASKDATA.XML", set), file("GRD00001.BIN", [1, 0, 1, 1, 1, 0])],
    ];
    [every_field(&field_m()), every_route(), maps].concat()
}

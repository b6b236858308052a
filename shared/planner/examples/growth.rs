//! Shows how the time and memory of planning grow with the field, as ratios to the smallest.
//!
//! `cargo run --release -p headland-planner --example growth [-- HEADLAND]`
//!
//! Given the path of the `headland` binary, it also times the simulation of each mission. Each
//! size is planned in a process of its own, so that its peak of memory is its own. That peak is
//! read from `/proc`, so the benchmark needs Linux.

// A benchmark is the one place where the planner meets a clock.
#![allow(clippy::disallowed_methods)]

use std::error::Error;
use std::f64::consts::TAU;
use std::process::Command;
use std::time::Instant;

use geo::{Area, Coord, LineString, Polygon, Scale};
use headland_geometry::{Footprint, Frame, LatLon, Route, Size};
use headland_planner::{Job, Machine, plan};

type Outcome<T> = Result<T, Box<dyn Error>>;

const HECTARES: [f64; 4] = [10.0, 25.0, 50.0, 100.0];
const TRACTORS: usize = 3;
const ONE_SIZE: &str = "--hectares";

const SPRAYER: Machine = Machine {
    footprint: Footprint {
        body: Size { length_m: 3.4, width_m: 1.7 },
        implement: Some(Size { length_m: 0.5, width_m: 6.0 }),
    },
    sections: 12,
    level: 1,
    turn_radius_m: 3.0,
    work_speed_mps: 9.0 / 3.6,
    turn_speed_mps: 4.5 / 3.6,
    stop_band_m: 0.3,
    start: None,
};

/// The same machine in a mission file.
const VEHICLE: &str = r#"kind = "tractor"
link = "sim"
obeys = "authority"
length_m = 3.4
width_m = 1.7
turn_radius_m = 3.0
brake_mps2 = 1.0
work_speed_kmh = 9
turn_speed_kmh = 4.5
implement = { kind = "sprayer-boom", width_m = 6.0, length_m = 0.5, sections = 12 }
"#;

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, hectares] = &arguments[..]
        && flag == ONE_SIZE
    {
        return measure(hectares.parse()?);
    }
    println!("    ha  route km   plan s  peak MB   route x    time x  memory x  simulate s");
    let mut smallest = None;
    for hectares in HECTARES {
        let mut child = Command::new(std::env::current_exe()?);
        let output = String::from_utf8(succeed(child.args([ONE_SIZE, &hectares.to_string()]))?)?;
        let figures = output.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        print!("{hectares:6}{:10.1}{:9.2}{:9.1}", figures[0], figures[1], figures[2]);
        for (figure, first) in figures.iter().zip(smallest.get_or_insert(figures.clone())) {
            print!("{:10.1}", figure / *first);
        }
        match arguments.first() {
            Some(headland) => println!("{:12.1}", simulation_s(headland, &field(hectares))?),
            None => println!("{:>12}", "-"),
        }
    }
    Ok(())
}

/// Three lobes around a pond.
fn field(hectares: f64) -> Polygon {
    let ring = |radius: f64, lobes: f64| -> LineString {
        let angles_rad = (0..120).map(|step| TAU * f64::from(step) / 120.0);
        let point =
            |it: f64| Coord { x: it.cos(), y: it.sin() } * (radius + lobes * (3.0 * it).sin());
        angles_rad.map(point).collect()
    };
    let shape = Polygon::new(ring(1.0, 0.2), vec![ring(0.1, 0.0)]);
    shape.scale((hectares * 1e4 / shape.unsigned_area()).sqrt())
}

/// Prints the kilometres of route, the seconds of the quickest of three runs, and the megabytes.
fn measure(hectares: f64) -> Outcome<()> {
    let (field, machines) = (field(hectares), vec![SPRAYER; TRACTORS]);
    let job =
        Job { field, margin_m: 0.0, treat: None, swath_yaw_rad: None, clearance_m: 0.92, machines };
    let (mut length_m, mut quickest_s) = (0.0, f64::INFINITY);
    for _ in 0..3 {
        let began = Instant::now();
        length_m = plan(&job)?.routes.iter().flatten().map(Route::length_m).sum();
        quickest_s = quickest_s.min(began.elapsed().as_secs_f64());
    }
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    let peak_kb: f64 = peak.ok_or("/proc/self/status has no VmHWM")?.trim().parse()?;
    println!("{} {quickest_s} {}", length_m / 1e3, peak_kb / 1024.0);
    Ok(())
}

fn simulation_s(headland: &str, field: &Polygon) -> Outcome<f64> {
    let (folder, frame) = (tempfile::tempdir()?, Frame::new(LatLon { lat: 52.0, lon: 5.0 }));
    let ring = |ring: &LineString| {
        let places = ring.coords().map(|&point| frame.to_lat_lon(point));
        let places: Vec<String> = places.map(|it| format!("{} {}", it.lon, it.lat)).collect();
        format!("({})", places.join(", "))
    };
    let rings: Vec<_> =
        std::iter::once(field.exterior()).chain(field.interiors()).map(ring).collect();
    std::fs::write(folder.path().join("field.wkt"), format!("POLYGON ({})", rings.join(", ")))?;
    let mut mission = String::from("name = \"Scaling\"\n[field]\nboundary = \"field.wkt\"\n");
    mission.extend((1..=TRACTORS).map(|it| format!("[[vehicles]]\nid = \"t{it}\"\n{VEHICLE}")));
    let path = folder.path().join("mission.toml");
    std::fs::write(&path, mission)?;
    let began = Instant::now();
    succeed(
        Command::new(headland)
            .arg("simulate")
            .arg(path)
            .arg("--out")
            .arg(folder.path().join("out")),
    )?;
    Ok(began.elapsed().as_secs_f64())
}

/// What a command prints, or else its complaint.
fn succeed(command: &mut Command) -> Outcome<Vec<u8>> {
    let output = command.output()?;
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(String::from_utf8_lossy(&output.stderr).into()),
    }
}

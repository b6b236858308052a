//! An orchard tractor's sensors, their faults, and the simulated grove, in a mission file.

use headland_protocol::sensing::{Instrument, Kit, Mishap, Season, Shift};

use crate::farm::Farm;

const TRACTOR: &str = "[orchard]\nmap = 'row.geojson'\n\
    [[vehicles]]\nid = 't1'\nkind = 'orchard-tractor'\nroute = 'east.geojson'\n";

fn farm() -> Farm {
    let farm = Farm::new();
    farm.line("row.geojson", &[(0.0, 53.0), (40.0, 53.0)]);
    farm.line("east.geojson", &[(0.0, 50.0), (40.0, 50.0)]);
    farm
}

#[test]
fn the_sensors_their_faults_and_the_grove_reach_the_plan_and_the_script() {
    let planned = farm().plan(&format!(
        "{TRACTOR}length_m = 4\nsensors = {{ wheelbase_m = 2.1, stereo = true }}\n\
         [simulation.grove]\nseed = 7\nseason = 'winter'\nmap = 'row.geojson'\nfence = false\n\
         shifted = [{{ row = 1, left_m = 0.5 }}]\nvisitors = [{{ lat = 40, lon = -3, at_s = 9 }}]\n\
         [[faults]]\nvehicle = 't1'\nkind = 'gnss-drift'\nnorth_mps = 0.02\n\
         [[faults]]\nvehicle = 't1'\nkind = 'sensor-stuck'\nsensor = 'gyro'"
    ));
    let planned = planned.unwrap();
    let kit = Kit { wheelbase_m: 2.1, laser_ahead_m: 2.0, laser_height_m: 0.7, stereo: true };
    assert_eq!(planned.plan.vehicles[0].sensors.as_deref(), Some(&kit));
    let grove = planned.script.stage.grove.unwrap();
    assert_eq!((grove.seed, grove.season, grove.fence), (7, Season::Winter, false));
    assert_eq!(grove.shifted, [Shift { row: 1, left_m: 0.5 }]);
    assert_eq!((grove.map.unwrap().rows.len(), grove.visitors[0].at_s), (1, 9.0));
    let expected = [
        Mishap::GnssDrift { east_mps: 0.0, north_mps: 0.02 },
        Mishap::SensorStuck { sensor: Instrument::Gyro },
    ];
    let mishaps: Vec<_> = planned.script.faults.into_iter().map(|it| it.mishap).collect();
    assert_eq!(mishaps, expected.map(headland_protocol::Mishap::Sensing));
}

#[test]
fn a_mistake_in_them_is_named_with_its_line() {
    let fault = "[[faults]]\nvehicle = 't1'\nkind";
    for (text, line, cause) in [
        ("sensors = { wheelbase_m = nan }".into(), 7, "wheelbase_m is NaN"),
        ("sensors = { sterio = true }".into(), 7, "did you mean \"stereo\"?"),
        ("[simulation.grove]\nseason = 'sumer'".into(), 8, "did you mean \"summer\"?"),
        ("[simulation.grove]\nfelled = [0]".into(), 8, "rows are counted from 1"),
        ("[simulation.grove]\ncanopy_m = 2".into(), 8, "goes with the grove's own map"),
        ("[simulation.grove]\nvisitors = [{ lat = 91, lon = 0 }]".into(), 8, "lat is 91"),
        (format!("{fault} = 'gnss-jump'"), 7, "east_m is missing"),
        (format!("{fault} = 'wheel-slip'\nfactor = -1"), 10, "factor is -1"),
        (format!("{fault} = 'sensor-dead'\nsensor = 'rows'"), 10, "unknown sensor \"rows\""),
    ] {
        let complaint = farm().complaint(&format!("{TRACTOR}{text}"));
        let is_placed = complaint.starts_with(&format!("mission.toml:{line}:"));
        assert!(is_placed && complaint.contains(cause), "{complaint}");
    }
    let plain = format!("[[vehicles]]\nid = 't1'\nroute = 'east.geojson'\n{fault} = 'laser-blind'");
    assert!(farm().complaint(&plain).ends_with("t1 is not an orchard-tractor"));
}

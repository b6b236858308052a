//! A drone in the mission file.

use headland_mission::Mission;
use headland_service::Random;
use rand::SeedableRng;

use super::*;

/// About 170 m by 110 m, with a no-fly zone in the middle.
const FIELD: &str = "POLYGON ((-3.501 40.2995, -3.499 40.2995, -3.499 40.3005, -3.501 40.3005, \
    -3.501 40.2995), (-3.5001 40.2999, -3.4999 40.2999, -3.4999 40.3001, -3.5001 40.3001, \
    -3.5001 40.2999))";

/// A mission of one drone with these further lines, whose route runs east at a latitude.
fn planned(lat: f64, lines: &str) -> Result<Planned, String> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("field.wkt", FIELD);
    let points = format!("[[-3.5008, {lat}], [-3.4992, {lat}]]");
    write("d1.geojson", &format!(r#"{{"type": "LineString", "coordinates": {points}}}"#));
    let head = "[field]\nboundary = 'field.wkt'\n[[vehicles]]\nid = 'd1'\nkind = 'drone'\n";
    write("mission.toml", &format!("{head}link = 'sim'\nroute = 'd1.geojson'\n{lines}\n"));
    let mission = Mission::load(&folder.path().join("mission.toml"));
    let planned = mission.and_then(|it| it.plan(&mut Random::seed_from_u64(1)));
    planned.map_err(|error| error.to_string())
}

#[test]
fn a_drone_flies_its_own_route_at_its_height_in_the_wind_of_the_file() {
    let lines = "alt_m = 12\nwork_speed_kmh = 36\n[simulation]\nwind = { speed_mps = 6 }";
    let mut farm = Farm::of(planned(40.3003, lines).unwrap(), |_| {});
    farm.run(18.0);
    let (truth, report) = (farm.truth("d1"), farm.report("d1"));
    assert!((truth.alt_m - 12.0).abs() < 0.3 && (truth.speed_mps - 10.0).abs() < 0.5, "{truth:?}");
    assert!((3.0..9.0).contains(&report.wind_mps.unwrap()) && truth.sections == [1]);
    farm.flies_to_the_end();
    assert_eq!(farm.codes(), [""; 0]);
}

#[test]
fn a_route_through_a_no_fly_zone_is_refused_and_one_beyond_the_battery_is_remarked_on() {
    let error = planned(40.3, "").unwrap_err();
    assert!(error.contains("mission.toml:3") && error.contains("crosses a no-fly zone"), "{error}");
    let warnings = planned(40.3003, "endurance_min = 1").unwrap().warnings;
    assert!(warnings.iter().any(|it| it.contains("will return to its start")), "{warnings:?}");
}

#[test]
fn a_wrong_key_is_named_with_its_line() {
    let fault = |rest| format!("[[faults]]\nvehicle = 'd1'\n{rest}");
    for (lines, line, cause) in [
        ("hover_s = nan".to_owned(), 8, "hover_s is NaN"),
        ("reserve_pct = 95".to_owned(), 8, "must be from 0 to 90"),
        ("failsafe = 'retrun'".to_owned(), 8, "did you mean \"return\"?"),
        ("implement = { width_m = 2 }".to_owned(), 8, "carries no implement"),
        ("[simulation]\nwind = { speed_mps = 90 }".to_owned(), 9, "speed_mps is 90"),
        (fault("kind = 'skip'\nahead_m = 5"), 10, "only ground vehicles"),
        (fault("kind = 'drone-lost'\nfor_s = 5"), 11, "does not come back"),
        (fault("kind = 'battery-sag'\nfactor = 0.5"), 11, "factor is 0.5"),
    ] {
        let error = planned(40.3003, &lines).unwrap_err();
        assert!(
            error.contains(&format!("mission.toml:{line}:")) && error.contains(cause),
            "{error}"
        );
    }
}

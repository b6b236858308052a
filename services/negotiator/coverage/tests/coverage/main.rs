//! The planners, judged with `geo` alone.

use geo::{MultiPolygon, Rect};
use headland_airspace::Fence;
use headland_coverage::{Flyer, Job, Planner, plan};

#[test]
fn every_sortie_fits_its_battery() {
    let field = Rect::new((0.0, 0.0), (400.0, 300.0)).to_polygon();
    let (fence, region) = (Fence::new(&field, 2.0).unwrap(), MultiPolygon::from(field));
    let flyer = Flyer {
        swath_m: 20.0,
        speed_mps: 5.0,
        alt_m: 30.0,
        climb_mps: 2.5,
        turn_s: 2.0,
        battery_s: 600.0,
        swap_s: 60.0,
    };
    let job = Job {
        region: &region,
        fence: &fence,
        flyer,
        pad: (5.0, 5.0).into(),
        aloft: None,
        left_s: 600.0,
        planner: Planner::Lanes,
    };
    let sorties = plan(&job).unwrap().sorties;
    assert!(sorties.len() > 2 && sorties.iter().all(|it| it.time_s <= 600.0));
}

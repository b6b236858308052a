//! Measures the default planner on seeded regions with obstacles, or on those of a file that has
//! one WKT polygon in metres on each line: `coverage_figures [FILE SWATH_M]`.

#[path = "../tests/coverage/regions.rs"]
mod regions;

use std::error::Error;

use geo::{Area, MultiPolygon, Polygon};
use headland_airspace::{Fence, MARGIN_M};
use headland_coverage::{Flyer, Job, Planner, plan};
use wkt::TryFromWkt;

const REGIONS: u32 = 20;

/// A battery of 25 minutes, without a reserve of a fifth.
const BATTERY_S: f64 = 1200.0;

fn main() -> Result<(), Box<dyn Error>> {
    println!("| Mean area | Swath | Battery | Covered | Least | Turns | Path over area/swath |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    if let [file, swath_m] = &Vec::from_iter(std::env::args().skip(1))[..] {
        let text = std::fs::read_to_string(file)?;
        let fields: Result<Vec<_>, _> = text.lines().map(Polygon::try_from_wkt_str).collect();
        return measure(&fields?, regions::flyer(swath_m.parse()?));
    }
    for (mean_ha, swath_m) in [(93.0, 40.0), (50.0, 40.0), (50.0, 20.0)] {
        let hectares = |index| mean_ha * (0.5 + f64::from(index) / f64::from(REGIONS - 1));
        let field = |index| regions::region(1000 + u64::from(index), hectares(index));
        let (fields, flyer) = (Vec::from_iter((0..REGIONS).map(field)), regions::flyer(swath_m));
        measure(&fields, flyer)?;
        measure(&fields, Flyer { battery_s: BATTERY_S, ..flyer })?;
    }
    Ok(())
}

/// Each pad is at a corner of its field, and the ways from it and back to it count.
fn measure(fields: &[Polygon], flyer: Flyer) -> Result<(), Box<dyn Error>> {
    let (mut sums, mut least_pct) = ([0.0; 4], 100.0_f64);
    for field in fields {
        let (fence, region) = (&Fence::new(field, MARGIN_M)?, &MultiPolygon::from(field.clone()));
        let pad = fence.nearest_room(field.exterior().0[0]);
        let (left_s, planner) = (flyer.battery_s, Planner::Lanes);
        let coverage = plan(&Job { region, fence, flyer, pad, aloft: None, left_s, planner })?;
        if !regions::stays_inside(field, &coverage) {
            return Err("a leg leaves its field".into());
        }
        let (area_m2, turns) = (field.unsigned_area(), coverage.turns() as f64);
        let covered_pct = regions::covered_pct(region, &coverage, flyer.swath_m);
        let ratio = coverage.length_m() * flyer.swath_m / area_m2;
        for (sum, figure) in sums.iter_mut().zip([area_m2 / 1e4, covered_pct, turns, ratio]) {
            *sum += figure;
        }
        least_pct = least_pct.min(covered_pct);
    }
    let [hectares, covered_pct, turns, ratio] = sums.map(|sum| sum / fields.len() as f64);
    let battery = if flyer.battery_s == BATTERY_S { "25 min" } else { "endless" };
    println!(
        "| {hectares:.0} ha | {} m | {battery} | {covered_pct:.1} % | {least_pct:.1} % | \
         {turns:.1} | {ratio:.3} |",
        flyer.swath_m
    );
    Ok(())
}

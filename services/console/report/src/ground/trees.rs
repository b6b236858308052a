//! What orchard tractors sprayed, against the map's tree zones.

use geo::{BooleanOps, Buffer, MultiPolygon};
use headland_fleet::Mission;
use headland_geometry::Frame;
use headland_protocol::orchard::{Map, ZoneKind};
use headland_protocol::survey;

use super::{Canvas, Region};

/// Spray further than this from the trees is in the wrong place, whatever the position's error.
pub const LEEWAY_M: f64 = 1.0;

/// `sprayed` and `unsprayed` make up the `zones`.
pub struct Sprayed {
    pub zones: Region,
    pub sprayed: Region,
    pub unsprayed: Region,
    /// The part of `unsprayed` that no route was to spray.
    pub unplanned: Region,
    /// The part of `unsprayed` among sparse trees, where the sprayer is off between them.
    pub gaps: Region,
    /// The part of `sprayed` that was passed twice or more.
    pub twice: Region,
    pub outside: Region,
    /// The part of `outside` beyond the leeway.
    pub astray: Region,
}

impl Sprayed {
    pub fn of(mission: &Mission, canvas: Canvas) -> Option<Self> {
        let Canvas { mut once, mut twice, mut planned } = canvas;
        let map = mission.plan.orchard.as_ref()?;
        let open = zones(map, &mission.frame, |kind| kind == ZoneKind::OpenField);
        let trees = zones(map, &mission.frame, ZoneKind::has_trees).difference(&open);
        let mut sparse = region(&zones(map, &mission.frame, |it| it == ZoneKind::SparseTrees));
        let (mut near, mut zones) = (region(&trees.buffer(LEEWAY_M)), region(&trees));
        Region::align(&mut [
            &mut once,
            &mut twice,
            &mut planned,
            &mut near,
            &mut zones,
            &mut sparse,
        ]);
        let unsprayed = zones.without(&once);
        Some(Self {
            sprayed: zones.within(&once),
            unplanned: unsprayed.without(&planned),
            gaps: unsprayed.within(&sparse),
            unsprayed,
            twice: zones.within(&twice),
            outside: once.without(&zones),
            astray: once.without(&near),
            zones,
        })
    }

    /// Each region under its name in the farm's records.
    pub fn regions(&self) -> [(&'static str, &Region); 8] {
        [
            ("trees", &self.zones),
            ("trees-sprayed", &self.sprayed),
            ("trees-unsprayed", &self.unsprayed),
            ("trees-unplanned", &self.unplanned),
            ("trees-unsprayed-sparse", &self.gaps),
            ("trees-twice", &self.twice),
            ("outside-trees", &self.outside),
            ("far-outside-trees", &self.astray),
        ]
    }
}

/// The union of a map's zones of some kinds.
pub fn zones(map: &Map, frame: &Frame, is_wanted: impl Fn(ZoneKind) -> bool) -> MultiPolygon {
    use geo::orient::{Direction, Orient};
    let rings = map.zones.iter().filter(|it| is_wanted(it.kind)).map(|it| it.rings.clone());
    geo::unary_union(&survey::Region(rings.collect()).to_local(frame).orient(Direction::Default))
}

fn region(area: &MultiPolygon) -> Region {
    let rings = |it: &geo::Polygon| {
        Vec::from_iter([it.exterior()].into_iter().chain(it.interiors()).map(|ring| ring.0.clone()))
    };
    Region::of(&Vec::from_iter(area.iter().map(rings)))
}

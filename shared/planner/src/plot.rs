//! Work that is laid out, but has no order or direction yet.

use crate::crew::Crew;
use crate::pass::{Pass, Role};
use crate::path::{Path, about_face};
use crate::raster::Span;

/// In how many steps the end of a pass is pulled in, where it has no room.
const PULLS: u32 = 8;

/// The two ways to treat one strip. They are not mirror images: the implement trails the
/// machine's centre, and its tail swings out at the other end of each bend.
#[derive(Debug, Clone)]
pub struct Strip {
    pub forth: Pass,
    /// `None` where that does not fit.
    pub back: Option<Pass>,
}

/// Strips that are driven one after the other.
#[derive(Debug, Clone)]
pub enum Plot {
    /// A closed strip, which can begin anywhere.
    Lap(Strip),
    /// Strips side by side, or a single one.
    Block(Vec<Strip>),
}

impl Strip {
    /// The strip under a closed pass.
    pub fn around(forth: Pass, crew: &Crew) -> Self {
        let back = Pass { path: forth.path.reversed(), ..forth };
        Self { back: crew.ground.admits_path(&back.path).then_some(back), forth }
    }

    /// The strip under a stretch of a line that begins and ends where the rig can turn. Driven
    /// back, it may fall short by `slip_m`.
    pub fn along(line: &Path, [from_m, to_m]: Span, role: Role, crew: &Crew, slip_m: f64) -> Self {
        let shift_m = 2.0 * crew.rig.behind_m();
        let can_enter = |&at_m: &f64| crew.ground.can_leave(line.pose_at(at_m));
        let can_leave =
            |&at_m: &f64| at_m >= 0.0 && crew.ground.can_leave(about_face(line.pose_at(at_m)));
        let pulls_m = || (0..=PULLS).map(|pull| shift_m * f64::from(pull) / f64::from(PULLS));
        let back = || {
            let ends_m = pulls_m().take_while(|&it| it <= slip_m).map(|it| from_m - shift_m + it);
            let end_m = ends_m.into_iter().find(can_leave)?;
            let starts_m = pulls_m().map(|it| to_m - shift_m + it).filter(|&it| it > end_m + 0.1);
            let path = line.slice(end_m, starts_m.into_iter().find(can_enter)?).reversed();
            crew.ground.admits_path(&path).then_some(Pass { path, role })
        };
        Self { forth: Pass { path: line.slice(from_m, to_m), role }, back: back() }
    }

    /// The pass in the direction asked for, if there is a choice.
    pub fn way(&self, against: bool) -> &Pass {
        self.back.as_ref().filter(|_| against).unwrap_or(&self.forth)
    }
}

impl Plot {
    pub fn strips(&self) -> &[Strip] {
        match self {
            Self::Lap(strip) => std::slice::from_ref(strip),
            Self::Block(strips) => strips,
        }
    }

    /// One pass for each strip.
    pub fn passes(&self) -> impl Iterator<Item = &Pass> {
        self.strips().iter().map(|strip| &strip.forth)
    }
}

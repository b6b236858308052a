//! An orchard, and the tractor that senses it.

use crate::machine::{Casting, Machine};
use crate::tractor::Tractor;

pub fn build(casting: Casting<'_>) -> Box<dyn Machine> {
    Box::new(Tractor::new(casting.now, casting.vehicle, casting.pose, casting.random))
}

//! An agribot's rows, and the route of its footprint.

use super::Draft;
use super::ground::Ground;
use crate::Error;

impl Draft<'_> {
    pub(super) fn plan_rows(&mut self, _ground: Option<&Ground>) -> Result<(), Error> {
        Ok(())
    }
}

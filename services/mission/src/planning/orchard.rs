//! Routes through the alleys of an orchard.

use super::Draft;
use super::ground::Ground;
use crate::Error;

impl Draft<'_> {
    pub(super) fn plan_orchard(
        &mut self,
        _ground: Option<&Ground>,
    ) -> Result<Option<headland_protocol::orchard::Map>, Error> {
        Ok(None)
    }
}

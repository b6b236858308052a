//! Which piece of its route an autopilot holds.

use headland_geometry::Coord;
use headland_service::{Instant, seconds};

use super::heard::Heard;
use super::piece::{Goal, Piece, Standpoint};
use super::recipe::Recipe;
use super::said::Said;
use super::transfer::{CANCELLED, Outcome, Transfer};

/// The vehicle stands while a piece is sent, so even an autopilot with room for more gets no more.
const USUAL_ITEMS: u16 = 500;
const FEWEST_ITEMS: usize = 16;

/// The wait after a failure.
const REST_S: f64 = 2.0;

/// From further off than this, a vehicle is not sent to its route across open ground.
const MAX_OFF_M: f64 = 1.5;

/// A drone that brakes just after a corner comes to rest well beside its route.
const MAX_OFF_IN_FLIGHT_M: f64 = 5.0;

#[derive(Debug)]
pub struct Load {
    piece: Option<Piece>,
    /// Until the piece has been read back.
    transfer: Option<Transfer>,
    /// What the autopilot said of its mission after that.
    signature: Option<(u16, u32)>,
    /// Why it holds none.
    pub trouble: Option<String>,
    limit: usize,
    rests_until: Instant,
}

impl Load {
    pub fn new(limit: Option<u16>) -> Self {
        let limit = limit.unwrap_or(USUAL_ITEMS).into();
        let (piece, transfer, signature, trouble) = Default::default();
        Self { piece, transfer, signature, trouble, limit, rests_until: Instant::ZERO }
    }

    /// The piece that it holds or is being sent.
    pub fn piece(&self) -> Option<&Piece> {
        self.piece.as_ref()
    }

    /// The piece that it is known to hold.
    pub fn held(&self) -> Option<&Piece> {
        self.piece.as_ref().filter(|_| self.transfer.is_none())
    }

    /// Whether it holds, or is being sent, a way home.
    pub fn is_homeward(&self) -> bool {
        self.piece.as_ref().is_some_and(|piece| piece.goal == Goal::Home)
    }

    pub fn transfer(&self) -> Option<&Transfer> {
        self.transfer.as_ref()
    }

    pub fn forget(&mut self) {
        (self.piece, self.transfer, self.signature) = (None, None, None);
    }

    /// Gives up whatever it holds or is being sent, and what went wrong with that.
    pub fn discard(&mut self, say: &mut Vec<Said>) {
        self.interrupt(say);
        self.forget();
        (self.trouble, self.rests_until) = (None, Instant::ZERO);
    }

    /// Breaks off a transfer, if one is under way.
    pub fn interrupt(&mut self, say: &mut Vec<Said>) {
        if self.transfer.is_some() {
            say.push(Said::MissionAck(CANCELLED));
            self.forget();
        }
    }

    pub fn hear(&mut self, now: Instant, heard: &Heard, say: &mut Vec<Said>) {
        match (&self.piece, &mut self.transfer, heard) {
            (Some(piece), Some(transfer), _) => {
                let outcome = transfer.hear(now, heard, &piece.items, say);
                self.conclude(now, outcome, say);
            }
            // Another ground station has given it another mission.
            (Some(_), None, &Heard::Current { signature, .. })
                if self.signature.replace(signature).is_some_and(|it| it != signature) =>
            {
                self.forget();
            }
            _ => {}
        }
    }

    /// Works towards a piece that leads on from a standpoint, along the route or a way home. Once
    /// it is held, gives the item to set off with. Without `may_skip`, that must be its first.
    pub fn provide(
        &mut self,
        now: Instant,
        (recipe, from): (Recipe<'_>, Standpoint),
        way_home: Option<&[Coord]>,
        may_skip: bool,
        say: &mut Vec<Said>,
    ) -> Option<u16> {
        if let Some(entry) = self.held().and_then(|piece| piece.entry(from, may_skip)) {
            return Some(entry);
        }
        if self.transfer.is_none() && now >= self.rests_until {
            self.forget();
            let is_flying = recipe.lands && from.height_m.is_some();
            let most_m = from.slack_m + if is_flying { MAX_OFF_IN_FLIGHT_M } else { MAX_OFF_M };
            let piece = match way_home {
                Some(way) => Ok(Piece::homeward(recipe, from, way)),
                None if from.off_m > most_m => {
                    Err(format!("it is {:.0} m from its route; bring it nearer", from.off_m))
                }
                None => Piece::new(recipe, from, self.limit).map_err(str::to_owned),
            };
            match piece {
                Ok(piece) => {
                    self.transfer = Some(Transfer::new(now, &piece.items));
                    self.piece = Some(piece);
                }
                Err(cause) => self.fail(now, cause),
            }
        }
        let outcome = self.transfer.as_mut()?.act(now, &self.piece.as_ref()?.items, say);
        self.conclude(now, outcome, say);
        None
    }

    fn conclude(&mut self, now: Instant, outcome: Option<Outcome>, say: &mut Vec<Said>) {
        let count = self.piece.as_ref().map_or(0, |piece| piece.items.len()).min(self.limit);
        match outcome {
            None => {}
            Some(Outcome::Matches) => (self.transfer, self.trouble) = (None, None),
            Some(Outcome::NoSpace) if count > FEWEST_ITEMS => {
                self.limit = (count / 2).max(FEWEST_ITEMS);
                self.forget();
            }
            Some(Outcome::NoSpace) => self.fail(now, format!("it has no room for {count} items")),
            Some(Outcome::Failed(cause)) => {
                self.interrupt(say);
                self.fail(now, cause);
            }
        }
    }

    fn fail(&mut self, now: Instant, cause: String) {
        self.forget();
        (self.trouble, self.rests_until) = (Some(cause), now + seconds(REST_S));
    }
}

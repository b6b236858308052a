//! What the boards and the controller say, each at its own rate.

use headland_protocol::Message;
use headland_protocol::cable::{Board, Cart, Feedback, Reading, Said};
use headland_service::{Duration, Instant, Outbox, seconds};

use super::Agribot;
use super::boards::Scenery;

const FEEDBACK_PERIOD: Duration = Duration::from_millis(250);

impl Agribot {
    pub(super) fn say_what_is_due(&mut self, now: Instant, out: &mut Outbox) {
        let mut said = Vec::new();
        self.read_boards(now, &mut said);
        said.extend(self.server.take_result().map(Said::Result));
        if self.feedback_due <= now {
            self.feedback_due = now + FEEDBACK_PERIOD;
            said.push(Said::Feedback(self.feedback(now)));
        }
        if !self.troubles.is_silent {
            said.into_iter().for_each(|it| out.publish(Message::Cable(self.id.clone(), it)));
            let clock_ms = self.clock_ms(now);
            self.on_board.tell(clock_ms, |it| out.publish(Message::Fault(self.id.clone(), it)));
        }
    }

    fn read_boards(&mut self, now: Instant, said: &mut Vec<Said>) {
        let (time_ms, by, fix) = (self.clock_ms(now), &self.troubles, self.handicap.fix);
        let scenery =
            Scenery { body: &self.body, drives: &self.drives, by, fix, frame: &self.frame };
        for ((board, ..), due) in Board::ALL.into_iter().zip(&mut self.readings_due) {
            if *due > now {
                continue;
            }
            *due = now + seconds(board.period_s());
            if board == Board::Gnss && self.handicap.is_gnss_silent {
                continue;
            }
            for (cart, boards) in Cart::BOTH.into_iter().zip(&mut self.boards) {
                let measure = boards.read(board, &scenery);
                if !by.carts[cart.index()].silent.contains(&board) {
                    said.push(Said::Reading(Reading { time_ms, cart, measure }));
                }
            }
        }
    }

    fn feedback(&self, now: Instant) -> Feedback {
        Feedback {
            time_ms: self.clock_ms(now),
            id: self.server.id,
            activity: self.server.activity(),
            remaining_m: self.server.remaining_m(&self.senses()),
            route: self.wayfinder.as_ref().map(|it| it.id.clone()),
            // Feedback may not carry every number that a command can.
            seq: self.orders.seq.map(|seq| seq.clamp(-1, 1 << 53)),
            stopped: self.orders.is_stop(),
        }
    }
}

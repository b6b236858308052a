//! Where the figures come from, and room for what the station cannot know.

use super::markup::{Html, html};
use crate::facts::Facts;
use crate::words::{MAX_WORD_CHARS, counted, excerpt, listed};

const PRODUCT: &str = "Product and rate";

const BLANKS: [&str; 4] = ["Crop", PRODUCT, "Weather", "Checked by, and date"];

pub fn section(facts: &Facts) -> Option<Html> {
    let ground = facts.applied.as_ref().map(|applied| {
        format!(
            "Treated is the ground under the sections that the vehicles reported open, at the \
             positions that they reported. It is no measurement of dose, drift or effect, and no \
             better than those positions. Areas are measured along lines {:.1} m apart; the map \
             leaves out specks that the figures count. ",
            applied.target.spacing_m()
        )
    });
    let invalid = (facts.flaws.invalid > 0).then(|| {
        format!(
            " Left out, as the station left them: {}.",
            counted(facts.flaws.invalid, "invalid message")
        )
    });
    let files = Vec::from_iter(facts.files.iter().map(|name| excerpt(name, MAX_WORD_CHARS)));
    let origin = facts.plan.origin;
    let applies = facts.has_only_tractors() || facts.applied.is_some() || facts.sprayed.is_some();
    let blanks = BLANKS.iter().filter(|label| applies || **label != PRODUCT);
    let blanks = blanks.map(|label| html!("<li>{}</li>", label));
    Some(html!(
        "<div class=closing><p class=note>{}A vehicle waits while it stands with work left. Times \
         count from the mission’s start. A request’s name is the one that its sender gave.</p>\
         <p class=note>Mission <bdi>{}</bdi>, near {}. Made by Headland {} from \
         <bdi>{}</bdi>.{}</p><ul class=blanks>{}</ul></div>",
        ground,
        excerpt(facts.plan.mission.as_str(), MAX_WORD_CHARS),
        format!("{:.5}, {:.5} (WGS 84)", origin.lat, origin.lon),
        env!("CARGO_PKG_VERSION"),
        listed(&files),
        invalid,
        Html::from_iter(blanks)
    ))
}

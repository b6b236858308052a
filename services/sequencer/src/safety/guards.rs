//! The content of `agribot-guards.toml`.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;

use headland_automaton::TableError;
use toml::Spanned;

use crate::Tables;

/// That file explains each.
#[derive(Debug, Clone, Copy, Default)]
pub struct Guards {
    pub span_tolerance_m: f64,
    pub short_rope_m: f64,
    pub slack_factor: f64,
    pub slack_allowance_m: f64,
    pub max_tension_n: f64,
    pub cart_sonar_m: f64,
    pub aligned_m: f64,
    pub lifter_stall_s: f64,
    pub watchdog_periods: f64,
    pub watchdog_delay_s: f64,
    pub confirm_passes: f64,
    pub clear_s: f64,
    pub battery_reserve_pct: f64,
}

impl Guards {
    /// A key that the text leaves out keeps its built-in value.
    pub fn parse(text: &str, path: &Path) -> Result<Self, TableError> {
        Self::default().with(Tables::DEFAULTS[1], path)?.with(text, path)
    }

    fn with(mut self, text: &str, path: &Path) -> Result<Self, TableError> {
        let error = |offset: usize, cause: String| TableError {
            file: path.display().to_string(),
            line: 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count(),
            cause,
        };
        let given: BTreeMap<String, Spanned<f64>> = toml::from_str(text)
            .map_err(|it| error(it.span().map_or(0, |span| span.start), it.message().to_owned()))?;
        let mut keys = self.by_key();
        for (key, value) in given {
            let (offset, value) = (value.span().start, value.into_inner());
            let names = keys.each_ref().map(|(name, ..)| *name);
            let Some((_, slot, range)) = keys.iter_mut().find(|(name, ..)| *name == key) else {
                return Err(error(offset, headland_automaton::unknown("key", &key, &names)));
            };
            if !range.contains(&value) {
                let (low, high) = (range.start(), range.end());
                return Err(error(
                    offset,
                    format!("{key} is {value}, but must be from {low} to {high}"),
                ));
            }
            **slot = value;
        }
        Ok(self)
    }

    fn by_key(&mut self) -> [(&'static str, &mut f64, RangeInclusive<f64>); 13] {
        [
            ("span_tolerance_m", &mut self.span_tolerance_m, 0.05..=1.0),
            ("short_rope_m", &mut self.short_rope_m, 0.1..=2.0),
            ("slack_factor", &mut self.slack_factor, 1.0..=1.2),
            ("slack_allowance_m", &mut self.slack_allowance_m, 0.1..=3.0),
            ("max_tension_n", &mut self.max_tension_n, 100.0..=5000.0),
            ("cart_sonar_m", &mut self.cart_sonar_m, 1.0..=4.0),
            ("aligned_m", &mut self.aligned_m, 0.2..=0.5),
            ("lifter_stall_s", &mut self.lifter_stall_s, 0.5..=5.0),
            ("watchdog_periods", &mut self.watchdog_periods, 2.0..=10.0),
            ("watchdog_delay_s", &mut self.watchdog_delay_s, 0.0..=1.0),
            ("confirm_passes", &mut self.confirm_passes, 2.0..=4.0),
            ("clear_s", &mut self.clear_s, 2.0..=60.0),
            ("battery_reserve_pct", &mut self.battery_reserve_pct, 0.0..=90.0),
        ]
    }
}

//! What the environment asks for.

use crate::Error;

const PROTOCOL: &str = "http/protobuf";

/// An empty variable counts as unset.
pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().map(|text| text.trim().to_owned()).filter(|text| !text.is_empty())
}

#[derive(Debug, Clone, Copy)]
pub enum Signal {
    Traces,
    Metrics,
}

impl Signal {
    pub fn name(self) -> &'static str {
        match self {
            Self::Traces => "traces",
            Self::Metrics => "metrics",
        }
    }

    /// The name and value of an exporter's option: the signal's own, or else the general one.
    pub fn option(self, option: &str) -> Option<(String, String)> {
        let own = format!("OTEL_EXPORTER_OTLP_{}_{option}", self.name().to_uppercase());
        let names = [own, format!("OTEL_EXPORTER_OTLP_{option}")];
        names.into_iter().find_map(|name| variable(&name).map(|value| (name, value)))
    }

    pub fn is_wanted(self) -> Result<bool, Error> {
        let refuse = |origin, cause| Err(Error::Setting { origin, cause });
        if variable("OTEL_SDK_DISABLED").is_some_and(|it| it.eq_ignore_ascii_case("true")) {
            return Ok(false);
        }
        let choice = format!("OTEL_{}_EXPORTER", self.name().to_uppercase());
        let endpoint = self.option("ENDPOINT");
        match variable(&choice).map(|it| it.to_lowercase()).as_deref() {
            Some("none") => return Ok(false),
            None if endpoint.is_none() => return Ok(false),
            None | Some("otlp") => {}
            Some(other) => {
                return refuse(choice, format!("{other:?} is not offered; use otlp or none"));
            }
        }
        let is_http = |url: &str| ["http://", "https://"].iter().any(|it| url.starts_with(it));
        match (endpoint, self.option("PROTOCOL")) {
            (Some((name, url)), _) if !is_http(&url) => {
                refuse(name, "it must start with http:// or https://".into())
            }
            (_, Some((name, protocol))) if protocol != PROTOCOL => refuse(
                name,
                format!(
                    "{protocol:?} is not offered; use {PROTOCOL}, which collectors serve on port 4318"
                ),
            ),
            _ => Ok(true),
        }
    }
}

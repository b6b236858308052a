//! What one sentence says.

use ::nmea::sentences::rmc::RmcStatusOfFix;
use ::nmea::sentences::{FixType, parse_gga, parse_gst, parse_hdt, parse_rmc, parse_vtg};
use ::nmea::{NmeaSentence, SentenceType};
use headland_geometry::LatLon;
use headland_protocol::Fix;

const MPS_PER_KNOT: f64 = 1852.0 / 3600.0;

/// Faster than any ground vehicle, and than telemetry may say.
pub(super) const MAX_SPEED_MPS: f64 = 150.0;

/// The sentences that are used. gpsd's reports stand in for those that say the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Gga,
    Rmc,
    Vtg,
    Hdt,
    Gst,
}

/// A sentence with a right checksum, whose fields make no sense.
#[derive(Debug)]
pub(super) struct Malformed;

#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub kind: Kind,
    pub talker: [u8; 2],
    /// Since midnight, UTC.
    pub stamp_ms: Option<i64>,
    /// Absent from a GGA or an RMC while the receiver has no fix.
    pub position: Option<(LatLon, Fix)>,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    pub heading_deg: Option<f64>,
    /// The standard deviation of the position, in its worst direction.
    pub sigma_m: Option<f64>,
}

impl Reading {
    pub fn empty(kind: Kind) -> Self {
        Self {
            kind,
            talker: [0; 2],
            stamp_ms: None,
            position: None,
            speed_mps: None,
            course_deg: None,
            heading_deg: None,
            sigma_m: None,
        }
    }

    /// From the text between `$` and `*`; nothing for a sentence that is not used.
    pub fn parse(sentence: &str) -> Result<Option<Self>, Malformed> {
        let mut fields: Vec<&str> = sentence.split(',').collect();
        // A maker's own sentences begin with P, and `PGRMC` is no RMC.
        let (talker, name) = match fields.remove(0).as_bytes() {
            [first, second, name @ ..] if *first != b'P' => ([*first, *second], name),
            _ => return Ok(None),
        };
        let reading = match name {
            b"GGA" => gga(&fields),
            b"RMC" => rmc(&fields),
            b"VTG" => vtg(&fields),
            b"HDT" => hdt(&fields),
            b"GST" => gst(&fields),
            _ => return Ok(None),
        };
        Self { talker, ..reading.ok_or(Malformed)? }.checked().map(Some)
    }

    /// Refuses numbers that no receiver means.
    pub fn checked(self) -> Result<Self, Malformed> {
        let is_within =
            |value: Option<f64>, most: f64| value.is_none_or(|it| (0.0..=most).contains(&it));
        let is_sound = self.position.is_none_or(|(at, _)| at.is_valid())
            && is_within(self.speed_mps, MAX_SPEED_MPS)
            && is_within(self.course_deg.map(f64::abs), 360.0)
            && is_within(self.heading_deg.map(f64::abs), 360.0)
            && is_within(self.sigma_m, f64::MAX);
        if is_sound { Ok(self) } else { Err(Malformed) }
    }
}

// The crate refuses a whole sentence for one odd field, such as a magnetic variation without its
// letter. So it is given only the fields that are used.

fn gga(fields: &[&str]) -> Option<Reading> {
    let [time, lat, north, lon, east, quality, ..] = *fields else { return None };
    let mut reading = Reading { stamp_ms: stamp_ms(time), ..Reading::empty(Kind::Gga) };
    let quality = match quality {
        _ if lat.is_empty() && lon.is_empty() => return Some(reading),
        "" | "0" => return Some(reading),
        // Several makers' number for corrections by satellite.
        "9" => "2",
        other => other,
    };
    let data = format!(",{},{quality},,,,,,,,", coordinates([lat, north, lon, east])?);
    let gga = parse_gga(sentence(SentenceType::GGA, &data)).ok()?;
    let at = LatLon { lat: gga.latitude?, lon: gga.longitude? };
    reading.position = Some((at, fix(gga.fix_type?)));
    Some(reading)
}

fn rmc(fields: &[&str]) -> Option<Reading> {
    let [time, status, lat, north, lon, east, knots, course, ..] = *fields else { return None };
    let empty = Reading { stamp_ms: stamp_ms(time), ..Reading::empty(Kind::Rmc) };
    let mode = fields.get(11).copied().unwrap_or_default();
    if status == "V" || mode == "N" || lat.is_empty() && lon.is_empty() {
        return Some(empty);
    }
    let place = coordinates([lat, north, lon, east])?;
    let data = format!(",{status},{place},{knots},{course},,,,{mode}");
    let rmc = parse_rmc(sentence(SentenceType::RMC, &data)).ok()?;
    let fix = match (rmc.faa_mode, rmc.status_of_fix) {
        (Some(mode), _) => fix(mode.into()),
        (None, RmcStatusOfFix::Differential) => Fix::Dgps,
        (None, _) => Fix::Single,
    };
    Some(Reading {
        position: Some((LatLon { lat: rmc.lat?, lon: rmc.lon? }, fix)),
        speed_mps: rmc.speed_over_ground.map(|knots| f64::from(knots) * MPS_PER_KNOT),
        course_deg: rmc.true_course.map(f64::from),
        ..empty
    })
}

fn vtg(fields: &[&str]) -> Option<Reading> {
    let (course, knots, kmh) = match *fields {
        [_, _, _, _, _, _, _, _, "N"] => ("", "", ""),
        [course, _, _, _, knots, _, kmh, ..] | [course, _, knots, kmh] => (course, knots, kmh),
        _ => return None,
    };
    let has_knots = !knots.is_empty();
    let speed = if has_knots { knots } else { kmh };
    let vtg =
        parse_vtg(sentence(SentenceType::VTG, &format!("{course},T,,M,{speed},N,,K"))).ok()?;
    let unit_mps = if has_knots { MPS_PER_KNOT } else { 1.0 / 3.6 };
    Some(Reading {
        speed_mps: vtg.speed_over_ground.map(|speed| f64::from(speed) * unit_mps),
        course_deg: vtg.true_course.map(f64::from),
        ..Reading::empty(Kind::Vtg)
    })
}

fn hdt(fields: &[&str]) -> Option<Reading> {
    let hdt = parse_hdt(sentence(SentenceType::HDT, &format!("{},T", fields.first()?))).ok()?;
    Some(Reading { heading_deg: hdt.heading.map(f64::from), ..Reading::empty(Kind::Hdt) })
}

fn gst(fields: &[&str]) -> Option<Reading> {
    let [time, _, major, _, _, lat, lon, ..] = *fields else { return None };
    let gst = parse_gst(sentence(SentenceType::GST, &format!(",,{major},,,{lat},{lon},"))).ok()?;
    let by_axes = gst.lat_sd.zip(gst.long_sd).map(|(north, east)| north.hypot(east));
    let sigma_m = by_axes.or(gst.ellipse_semi_major_sd).map(f64::from);
    Some(Reading { stamp_ms: stamp_ms(time), sigma_m, ..Reading::empty(Kind::Gst) })
}

fn sentence(message_id: SentenceType, data: &str) -> NmeaSentence<'_> {
    NmeaSentence { talker_id: "GN", message_id, data, checksum: 0 }
}

/// Latitude and longitude with their leading zeros. The crate counts digits from the left, so it
/// would put a phone that leaves them out on another continent.
fn coordinates([lat, north, lon, east]: [&str; 4]) -> Option<String> {
    let padded = |text: &str, digits: usize| {
        let (whole, decimals) = text.split_once('.').unwrap_or((text, "0"));
        let whole = whole.parse::<u32>().ok().filter(|it| it % 100 < 60)?;
        let is_plain = decimals.bytes().all(|byte| byte.is_ascii_digit());
        (is_plain && whole < 10_u32.pow(digits as u32))
            .then(|| format!("{whole:0digits$}.{decimals}"))
    };
    Some(format!("{},{north},{},{east}", padded(lat, 4)?, padded(lon, 5)?))
}

/// `hhmmss.ss`, with a leap second too.
pub(super) fn stamp_ms(text: &str) -> Option<i64> {
    let number = text.parse::<f64>().ok().filter(|it| (0.0..240_000.0).contains(it))?;
    let digits = (number * 1e3).round() as i64;
    let (hours, minutes, millis) = (digits / 10_000_000, digits / 100_000 % 100, digits % 100_000);
    (minutes < 60 && millis < 61_000).then_some((hours * 60 + minutes) * 60_000 + millis)
}

fn fix(kind: FixType) -> Fix {
    match kind {
        FixType::Rtk => Fix::RtkFixed,
        FixType::FloatRtk => Fix::RtkFloat,
        FixType::DGps => Fix::Dgps,
        FixType::Gps | FixType::Pps => Fix::Single,
        FixType::Invalid | FixType::Estimated | FixType::Manual | FixType::Simulation => Fix::None,
    }
}

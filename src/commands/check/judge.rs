//! What is found of one vehicle: by its bridge if it has one, and from its reports.

use headland_bridge::finding;
use headland_fleet::{Member, Mission, Sighting};
use headland_protocol::Verdict::{Fail, Pass, Pending, Warn};
use headland_protocol::{Finding, Fix, Link, Obeys, VehicleState, Verdict};
use headland_service::Instant;

use super::start;
use super::survey::Notes;

/// A vehicle is watched for this long before it is judged: its route is sent again after 2 s.
const WATCHED_S: f64 = 3.0;

/// A bridge speaks every second. What it said longer ago than this no longer holds.
const READINESS_S: f64 = 3.5;

/// As for the alarm `poor-position`: a sound receiver's estimate of its error wanders by this much.
const WANDER_M: f64 = 0.1;

pub struct Case<'a> {
    pub now: Instant,
    pub mission: &'a Mission,
    pub member: &'a Member,
    pub notes: &'a Notes,
    /// Whether it may have left its start.
    pub has_begun: bool,
}

pub fn pass(check: &str, text: impl Into<String>) -> Finding {
    finding(check, Pass, text.into(), None)
}

pub fn flaw(
    check: &str,
    verdict: Verdict,
    text: impl Into<String>,
    remedy: impl Into<String>,
) -> Finding {
    finding(check, verdict, text.into(), Some(remedy.into()))
}

pub fn findings(case: &Case<'_>) -> Vec<Finding> {
    let Case { now, member, notes, .. } = *case;
    let is_bridged = matches!(member.vehicle.link, Link::Bridge(_));
    let fresh = notes.readiness.as_ref().filter(|(at, _)| now.since_s(*at) <= READINESS_S);
    let mut all = fresh.map_or(Vec::new(), |(_, readiness)| readiness.findings.clone());
    let bridges = all.iter().position(|it| it.check == "link").map(|index| all.remove(index));
    let link = match (bridges, reports(case)) {
        (None, _) if is_bridged => {
            flaw("link", Pending, "no bridge speaks for it", "run `headland service bridge`")
        }
        (Some(bridges), own) if bridges.verdict > Pass || own.verdict == Pass => bridges,
        (_, own) => own,
    };
    let mut findings = vec![link];
    if let Some(seen) = &member.seen {
        findings.push(fix(member, seen));
        findings.extend(start::judge(case, seen));
        if member.vehicle.is_commanded() && !is_bridged {
            findings.extend([mode(seen), route(member, seen), failsafe(member)]);
        }
    }
    findings.extend(all);
    let faults = notes.faults.values();
    findings.extend(faults.map(|text| flaw("fault", Warn, text, "see to it on the vehicle")));
    findings
}

/// Whether its reports come as the services need them.
fn reports(case: &Case<'_>) -> Finding {
    let Case { now, mission, member, notes, .. } = *case;
    let (id, limits) = (&member.vehicle.id, mission.limits());
    let trouble = |verdict, text: String, remedy: &str| flaw("link", verdict, text, remedy);
    let Some(seen) = &member.seen else {
        return match (&notes.report, &member.vehicle.link) {
            (Some(report), _) => trouble(
                Fail,
                format!("it reports {}, over 1,000 km from the field", report.position()),
                "check its receiver or its link's ?origin=, and that latitude and longitude are not \
                 exchanged",
            ),
            (_, Link::Sim) => {
                trouble(Pending, "nothing simulates it".into(), "run `headland service simulator`")
            }
            _ => trouble(
                Pending,
                format!("no readable report has come on vehicle/{id}/telemetry"),
                "switch it on, and check its broker, login, site and id",
            ),
        };
    };
    if seen.twin.is_some() {
        trouble(Fail, format!("two vehicles report as {id}"), "give each an id of its own")
    } else if member.is_silent(now, limits) {
        let (for_s, limit_s) = (now.since_s(seen.heard), member.silence_limit_s(limits));
        let text = format!("silent for {for_s:.1} s, where {limit_s:.1} s is the limit");
        trouble(Pending, text, "have it report more often, or raise silence_limit_s and lease_s")
    } else if notes.since.is_none_or(|since| now.since_s(since) < WATCHED_S) {
        trouble(Pending, "it has only just been heard".into(), "give it longer, with --wait")
    } else if !seen.is_steady {
        let text = "its clock or its position jumps from one report to the next".into();
        trouble(Pending, text, "have time_ms count milliseconds, on a monotonic clock")
    } else if member.vehicle.link == Link::Sim {
        pass("link", "simulated; a real vehicle needs a link")
    } else {
        pass("link", format!("a report every {:.2} s", member.period_s()))
    }
}

fn fix(member: &Member, seen: &Sighting) -> Finding {
    let (error_m, allowed_m) = (seen.error_m, member.vehicle.position_error_m);
    let name = seen.report.fix.map_or("its position", Fix::name);
    let text = format!("{name}, good to {error_m:.2} m, where {allowed_m:.2} m is allowed for");
    match (seen.report.fix, seen.report.accuracy_m) {
        (Some(Fix::None), _) => {
            flaw("fix", Fail, "it has none", "give its antenna a clear view of the sky")
        }
        (None, None) => flaw(
            "fix",
            Warn,
            format!("it does not say, so {allowed_m:.2} m is taken on trust"),
            "have it report its accuracy, or make sure that position_error_m is true",
        ),
        _ if member.excess_error_m() > WANDER_M => {
            // The guard keeps more ground clear around one that is only watched, and no more.
            let verdict = if member.vehicle.is_commanded() { Fail } else { Warn };
            let enough_m = (error_m * 10.0).ceil() / 10.0;
            let remedy = format!("wait for a better fix, or set position_error_m = {enough_m}");
            flaw("fix", verdict, text, remedy)
        }
        _ => pass("fix", text),
    }
}

fn mode(seen: &Sighting) -> Finding {
    match seen.report.state {
        VehicleState::Disabled => flaw("mode", Fail, "it is disabled", "enable it on the vehicle"),
        VehicleState::Manual => {
            flaw("mode", Fail, "a person has the controls", "switch it to automatic driving")
        }
        _ => pass("mode", "it takes commands"),
    }
}

fn route(member: &Member, seen: &Sighting) -> Finding {
    let remedy = format!("have it take vehicle/{}/route, and report its id", member.vehicle.id);
    match (&member.vehicle.route, &seen.report.route) {
        (None, _) => pass("route", "the plan has no work for it"),
        (planned, held) if planned == held => pass("route", "it holds the planned one"),
        (_, Some(_)) => flaw("route", Pending, "it holds another", remedy),
        (_, None) => flaw("route", Warn, "it does not say which it holds", remedy),
    }
}

/// It cannot be tried on a vehicle that stands, so the mission's word is taken.
fn failsafe(member: &Member) -> Finding {
    match member.vehicle.obeys {
        Obeys::Authority => pass("failsafe", "the mission says that it stops when its lease ends"),
        _ => flaw(
            "failsafe",
            Warn,
            "it only obeys pause, so it may drive on when the base goes silent",
            "have it stop at until_m and valid_until_ms, and set obeys = \"authority\"",
        ),
    }
}

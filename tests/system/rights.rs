//! The roles against what the services really say.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use headland_access::{Rights, Role};
use headland_protocol::{Message, RequestAction, ServiceId, Site};
use headland_runtime::Network;
use headland_service::{Duration, Instant};

use crate::farm::{Farm, demo};

/// Each service with each topic that it has published on.
#[derive(Clone, Default)]
struct Tap(Arc<Mutex<BTreeSet<(ServiceId, String)>>>);

impl Network for Tap {
    fn deliver(
        &mut self,
        _: Instant,
        from: Option<&ServiceId>,
        _: &ServiceId,
        message: &Message,
        delays: &mut Vec<Duration>,
    ) {
        let said = from.map(|from| (from.clone(), message.topic().to_string()));
        self.0.lock().unwrap().extend(said);
        delays.push(Duration::from_millis(1));
    }
}

#[test]
fn every_service_has_the_right_to_all_that_it_says_for_each_kind_of_vehicle() {
    let (site, tap) = (Site::default(), Tap::default());
    for name in ["vineyard", "orchard", "cable"] {
        let mut farm = Farm::of(demo(name), |_| {});
        farm.rehearsal.world.set_network(Box::new(tap.clone()));
        farm.run(125.0);
        farm.ask(RequestAction::Return, None);
        farm.run(10.0);
    }
    let said = tap.0.lock().unwrap();
    for end in ["/proposal", "/permit", "/claim", "/way-down", "/task-goal", "/sensor/scan"] {
        assert!(said.iter().any(|(_, topic)| topic.ends_with(end)), "nobody said {end}");
    }
    for (service, topic) in said.iter() {
        let rights = Rights::new(&site, &Role::built_in(&service.name).unwrap());
        assert!(rights.may_publish(&site.path(topic)), "{service} may not publish {topic}");
    }
}

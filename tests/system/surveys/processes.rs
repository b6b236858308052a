//! The commands, and agents as processes of their own.

use serde_json::Value;

use crate::process::Shed;

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn agents_in_three_processes_agree_on_the_broker_as_the_plan_foresaw() {
    let shed = Shed::new();
    shed.run("demo vineyard --export .", 0);
    let foreseen = json(&shed.run("plan mission.toml --out out --json", 0).stdout);
    let up = shed
        .start("up mission.toml --listen 127.0.0.1:0 --console 127.0.0.1:0 --without negotiator");
    let broker = up.broker();
    let rows = foreseen["vehicles"].as_array().unwrap();
    let drones = || rows.iter().map(|row| row["id"].as_str().unwrap());
    let agent = |id| format!("service negotiator --drone {id} --data {id} --broker {broker}");
    let _agents: Vec<_> = drones().map(|id| shed.start(&agent(id))).collect();
    for (id, row) in drones().zip(rows) {
        let watch = shed.start(&format!("watch vehicle/{id}/+ --broker {broker}"));
        let share = json(&watch.line_with(&[&format!("{id}/share")]));
        let [agreed_m2, foreseen_m2] =
            [&share["payload"], row].map(|it| it["area_m2"].as_f64().unwrap());
        assert!(agreed_m2 > 5000.0 && (agreed_m2 - foreseen_m2).abs() < 1.0, "{agreed_m2} {row}");
        let route = share["payload"]["sorties"][0]["id"].as_str().unwrap();
        watch.line_with(&[&format!("{id}/telemetry"), route]);
    }
}

#[test]
fn the_planned_routes_of_drones_are_joined_end_to_end_over_all_their_sorties() {
    let shed = Shed::new();
    shed.run("demo vineyard --export .", 0);
    shed.write("mission.toml", &shed.read("mission.toml").replace("_min = 25", "_min = 4"));
    let figures = json(&shed.run("plan mission.toml --out out --json", 0).stdout);
    assert!(figures["survey"]["sorties"].as_u64().unwrap() > 3);
    let routes = json(&shed.read("out/routes.geojson"));
    for row in figures["vehicles"].as_array().unwrap() {
        let all = routes["features"].as_array().unwrap().iter();
        let own: Vec<_> = all.filter(|it| it["properties"]["vehicle"] == row["id"]).collect();
        let line = |feature: &Value| feature["geometry"]["coordinates"].as_array().unwrap().clone();
        let rounds = own.iter().zip(own.iter().cycle().skip(1));
        rounds.for_each(|(one, next)| assert_eq!(line(one).last(), line(next).first()));
        assert!(own.iter().any(|feature| feature["properties"]["working"] == true));
    }
}

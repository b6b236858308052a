//! The page's files, built into the binary.

use axum::http::Uri;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;

use super::refusal::Refusal;

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../page/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "api.js",
    "banner.js",
    "boot.js",
    "button.js",
    "chart.js",
    "choices.js",
    "detail.js",
    "dom.js",
    "draft/composer.js",
    "draft/crew.js",
    "draft/field.js",
    "draft/sketch.js",
    "draft/uploads.js",
    "fleet.js",
    "icon.svg",
    "index.html",
    "kinds/agribot.js",
    "kinds/drone.js",
    "kinds/orchard.js",
    "kinds/panel.js",
    "kinds/parts.js",
    "kinds/talks.js",
    "legend.js",
    "login.js",
    "main.js",
    "map/air.js",
    "map/camera.js",
    "map/carts.js",
    "map/gestures.js",
    "map/land.js",
    "map/map.js",
    "map/marks.js",
    "map/pen.js",
    "map/traffic.js",
    "map/trees.js",
    "notices.js",
    "palette.js",
    "past.js",
    "player.js",
    "plots.js",
    "reel.js",
    "requests.js",
    "sound.js",
    "standing.js",
    "station.js",
    "style/base.css",
    "style/kinds.css",
    "style/layout.css",
    "style/panels.css",
    "words.js",
];

pub(super) async fn serve(uri: Uri) -> Result<impl IntoResponse, Refusal> {
    let wanted = uri.path().strip_prefix('/').filter(|it| !it.is_empty()).unwrap_or("index.html");
    let file = FILES.iter().find(|(name, _)| *name == wanted);
    let (name, text) = file.ok_or(Refusal::missing("There is no such page."))?;
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(([(CONTENT_TYPE, kind)], *text))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[test]
    fn every_module_that_is_imported_is_built_in() {
        let imports = FILES.iter().flat_map(|&(name, text)| {
            let paths = text.split(" from '").skip(1);
            paths.map(move |rest| (name, rest.split('\'').next().unwrap()))
        });
        let mut count = 0;
        for (name, import) in imports {
            let folder = Path::new(name).parent().unwrap();
            let path = match import.strip_prefix("../") {
                Some(rest) => folder.parent().unwrap().join(rest),
                None => folder.join(import.strip_prefix("./").unwrap()),
            };
            assert!(FILES.iter().any(|(it, _)| Path::new(it) == path), "{name} imports {import}");
            count += 1;
        }
        assert!(count > 50);
    }
}

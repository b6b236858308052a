//! Credentials folders: what is stored, what is left alone, and what a mistake is told.

#![allow(clippy::unwrap_used, reason = "this is all test code")]

mod robots;

use std::fs;
use std::path::{Path, PathBuf};

use headland_access::{Editor, Folder, Login, Registry, Role, read_password, server_config};
use headland_protocol::{Name, Site};
use tempfile::{TempDir, tempdir};

const VERSION_1: &str = include_str!("../stored/users-1.toml");

fn edit<T>(folder: &Folder, change: impl FnOnce(&mut Editor) -> T) -> T {
    let mut editor = Editor::open_or_begin(folder).unwrap();
    editor.certify(&[]).unwrap();
    let outcome = change(&mut editor);
    editor.save().unwrap();
    outcome
}

fn add(folder: &Folder, name: &str, places: &[PathBuf]) -> bool {
    let name: Name = name.parse().unwrap();
    edit(folder, |it| it.ensure(&Site::default(), &name, Role::Operator, places).unwrap())
}

fn with_ann() -> (TempDir, Folder) {
    let scratch = tempdir().unwrap();
    let folder = Folder::new(scratch.path().join("set"));
    assert!(add(&folder, "ann", &[]));
    (scratch, folder)
}

fn password(place: &Path) -> String {
    Login::read(place).unwrap().unwrap().password.reveal().to_owned()
}

fn files(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| match path.is_dir() {
        true => files(&path),
        false => vec![(path.clone(), fs::read_to_string(path).unwrap())],
    };
    let mut all = Vec::from_iter(paths.flat_map(read));
    all.sort();
    all
}

#[test]
fn a_password_is_random_stands_in_one_private_file_and_survives_a_second_run() {
    let ((_scratch, folder), (_other, another)) = (with_ann(), with_ann());
    let (before, secret) = (files(folder.path()), password(&folder.client("ann")));
    assert_ne!(secret, password(&another.client("ann")));
    assert_eq!(before.iter().filter(|(_, text)| text.contains(&secret)).count(), 1);
    #[cfg(unix)]
    for (path, _) in &before {
        use std::os::unix::fs::MetadataExt;
        assert_eq!(path.metadata().unwrap().mode() & 0o777, 0o600, "{path:?}");
    }
    assert!(!add(&folder, "ann", &[]));
    assert_eq!(files(folder.path()), before);
}

#[test]
fn a_login_that_was_carried_off_stays_valid_and_one_lost_from_its_given_places_is_replaced() {
    let (scratch, folder) = with_ann();
    fs::remove_dir_all(folder.client("ann")).unwrap();
    assert!(!add(&folder, "ann", &[]));

    let places = ["one", "two"].map(|name| scratch.path().join(name));
    assert!(add(&folder, "bob", &places) && !folder.client("bob").exists());
    let first = password(&places[0]);
    fs::remove_dir_all(&places[0]).unwrap();
    assert!(!add(&folder, "bob", &places));
    assert_eq!(password(&places[0]), first);
    places.iter().for_each(|place| fs::remove_dir_all(place).unwrap());
    assert!(add(&folder, "bob", &places));
    let users = folder.users().unwrap();
    assert!(users.check("bob", &first).is_none());
    assert!(users.check("bob", &password(&places[1])).is_some());
}

#[test]
fn neither_a_name_nor_a_folder_is_taken_from_another_user() {
    let (_scratch, folder) = with_ann();
    let mut editor = Editor::open(&folder).unwrap();
    let mut refusal = |name, places: &[PathBuf]| {
        let added = editor.ensure(&Site::default(), &Name::fixed(name), Role::Observer, places);
        added.unwrap_err().to_string()
    };
    assert!(refusal("ann", &[]).contains("exists already, as operator"));
    assert!(refusal("bob", &[folder.client("ann")]).contains("the login of \"ann\""));
}

#[test]
fn a_new_host_renews_the_certificate_and_leaves_the_authority() {
    let (_scratch, folder) = with_ann();
    let read = || [folder.authority(), folder.certificate()].map(|it| fs::read(it).unwrap());
    let [authority, certificate] = read();
    let certify = |host: &str| edit(&folder, |it| it.certify(&[host.to_owned()]));
    assert!(certify("Shed.local").unwrap() && !certify("shed.local").unwrap());
    assert!(read()[0] == authority && read()[1] != certificate);
    assert!(certify("shed:8883").unwrap_err().to_string().contains("neither a host name"));
    server_config(&folder.certificate(), &folder.key()).unwrap();
    let mismatch = server_config(&folder.authority(), &folder.key()).unwrap_err();
    assert!(mismatch.to_string().contains("does not go with"), "{mismatch}");
}

#[test]
fn a_registry_follows_the_folder_but_not_into_damage() {
    let (_scratch, folder) = with_ann();
    let (registry, first) = (Registry::open(&folder).unwrap(), password(&folder.client("ann")));
    let ann = registry.check("ann", &first).unwrap();
    assert_eq!((&ann.role, &ann.site), (&Role::Operator, &Site::default()));

    let set = |text: &str| edit(&folder, |it| it.set_password("ann", &text.to_owned().into()));
    assert!(set("short").is_err() && registry.still_has("ann", &ann));
    set("a long and chosen one").unwrap();
    assert!(!registry.still_has("ann", &ann) && !folder.client("ann").exists());
    fs::write(folder.path().join("users.toml"), "damaged").unwrap();
    assert!(registry.check("ann", "a long and chosen one").unwrap().hash.is_slow());
}

#[test]
fn version_1_is_read_and_its_hashes_are_those_of_mosquitto_passwd() {
    let scratch = tempdir().unwrap();
    for text in [VERSION_1.to_owned(), format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"))] {
        fs::write(scratch.path().join("users.toml"), text).unwrap();
        let users = Folder::new(scratch.path()).users().unwrap();
        let told = users.iter().map(|(name, user)| format!("{name} {} {}", user.site.0, user.role));
        let expected = [
            "all farm gateway for all vehicles",
            "north.recovery north service recovery",
            "observer farm observer",
            "operator farm operator",
            "pair farm gateway for t1, t2",
            "r1 farm robot acme/r1",
        ];
        assert_eq!(Vec::from_iter(told), expected);
        assert!(users.check("pair", "sample").is_some() && users.check("pair", "Sample").is_none());
    }
}

#[test]
fn a_damaged_file_is_named_with_its_line_and_is_not_overwritten() {
    let scratch = tempdir().unwrap();
    let (folder, file) = (Folder::new(scratch.path()), scratch.path().join("users.toml"));
    assert!(folder.users().unwrap_err().to_string().contains("credentials init"));
    for (from, to, cause) in [
        ("version = 1", "version = 2", "of version 2"),
        ("\"observer\"", "\"admin\"", "line 18: unknown variant"),
        ("$7$", "$6$", "line 7: the hash is not"),
        ("users.pair", "users.\"../x\"", "not a user's name"),
        (VERSION_1, "", "missing field `version`"),
    ] {
        fs::write(&file, VERSION_1.replace(from, to)).unwrap();
        let error = Editor::open_or_begin(&folder).unwrap_err().to_string();
        assert!(error.contains("users.toml: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_password_file_is_one_line_however_an_editor_ends_it() {
    let scratch = tempdir().unwrap();
    let read = |bytes: &[u8]| {
        fs::write(scratch.path().join("password"), bytes).unwrap();
        read_password(&scratch.path().join("password")).ok().map(|it| it.reveal().to_owned())
    };
    for text in ["a b", "a b\n", "\u{feff}a b\r\n\r\n"] {
        assert_eq!(read(text.as_bytes()).unwrap(), "a b");
    }
    for bytes in [&b""[..], b"\n", b"a\nb", b"\xff\xfea\0", &[b'a'; 2000]] {
        assert_eq!(read(bytes), None);
    }
}

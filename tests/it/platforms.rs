//! What differs between Windows and other systems. `.ci/platforms` runs these under Wine too.

use crate::fixture::*;

fn models(run: &Run) -> Vec<String> {
    let report = run.json();
    let results = report["results"].as_array().unwrap();
    results.iter().map(|result| result["model"].as_str().unwrap().replace('\\', "/")).collect()
}

#[test]
fn patterns_are_expanded_without_a_shell() {
    let folder = Folder::new();
    for name in ["Väg_[1]/a.ifc", "Väg_[1]/Ö[2].IFC", "Väg_[1]/b.txt", "bro/x/c.ifc"] {
        folder.write(name, folder.read("road.ifc"));
    }
    let found = |pattern: &str| models(&folder.run(&format!("check *.ids {pattern} --format json"), 1));
    assert_eq!(found("*.ifc"), ["road.ifc"]);
    assert_eq!(found("Väg_[1]/*.ifc"), ["Väg_[1]/a.ifc", "Väg_[1]/Ö[2].IFC"]);
    assert_eq!(found("*/?[2].ifc bro/**/*.ifc"), ["Väg_[1]/Ö[2].IFC", "bro/x/c.ifc"]);
    assert_eq!(found(&folder.path("bro").join("?").join("*.ifc").display().to_string()).len(), 1);
    assert_has(
        &folder.run("check road.ids road.ifc *.ifczip", 2).err,
        &["*.ifczip: no file matches this pattern"],
    );
    assert_has(&folder.run("lint *.ids", 0).out, &["road.ids"]);
    assert_has(&folder.run("validate r*.ifc", 0).out, &["road.ifc"]);
    assert_has(&folder.run("validate road.*", 2).err, &["road.ids is no model"]);
    assert_has(&folder.run("info r*.ifc", 0).out, &["road.ifc"]);
    assert_has(&folder.run("info */*.ifc", 2).err, &["matches 2 files, but this command takes one"]);
    assert_has(&folder.run("index r*.ifc -o road.ifc", 2).err, &["is an input"]);
}

#[test]
fn a_configuration_may_have_backslashes_and_its_history_has_none() {
    let folder = Folder::new();
    folder.write("modeller/väg/å.ifc", folder.read("road.ifc"));
    folder.write("krav/road.ids", folder.read("road.ids"));
    folder.write("krav/waivers.toml", "");
    let config = r"output = 'ut\natt'
        cache = 'ut\cache'
        waivers = 'krav\waivers.toml'
        [[check]]
        models = ['.\modeller\**\*.ifc']
        ids = ['krav\road.ids']";
    folder.write("night.toml", config);
    folder.run("batch night.toml", 1);
    assert!(folder.path("ut/cache").is_dir());
    let history = folder.read("ut/natt/history.json");
    assert!(history.contains("\"modeller/väg/å.ifc\"") && !history.contains('\\'), "{history}");
    folder.write("night.toml", config.replace('\\', "/"));
    assert_has(&folder.run("batch night.toml --fail-on new", 0).out, &["0 new, 0 fixed, 4 still open"]);

    folder.write("night.toml", config.replace(r"'krav\road.ids'", r#""krav\road.ids""#));
    assert_has(&folder.run("batch night.toml", 2).err, &["line 6", "a backslash begins an escape"]);
    assert_has(&folder.read("ut/natt/summary.json"), &["a backslash begins an escape"]);
}

#[test]
fn a_baseline_serves_however_a_system_spells_and_saves_it() {
    let folder = Folder::new();
    ["m/väg.ifc", "m/bro.ifc"].iter().for_each(|name| folder.write(name, folder.read("road.ifc")));
    let baseline = folder.run("check road.ids m/väg.ifc m/bro.ifc --format baseline", 1).out;
    let respelt = baseline.replace("m/väg.ifc", r".\\M\\VÄG.ifc").replace('\n', "\r\n");
    assert_ne!(respelt.trim(), baseline.trim());
    folder.write(
        "a.baseline",
        Vec::from_iter(format!("\u{FEFF}{respelt}").encode_utf16().flat_map(u16::to_le_bytes)),
    );
    assert_eq!(folder.run("check road.ids m --baseline a.baseline --fail-on new", 0).err, "");
}

#[cfg(windows)]
#[test]
fn a_report_that_another_program_holds_is_kept_and_so_is_the_new_one() {
    use std::fs;
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READ: u32 = 1;
    let folder = Folder::new();
    folder.write("r.csv", "old");
    let held =
        fs::File::options().read(true).write(true).share_mode(SHARE_READ).open(folder.path("r.csv")).unwrap();
    let run = folder.run("check road.ids road.ifc -o r.csv -o r.html", 2);
    assert_has(&run.err, &["cannot write r.csv: another program has it open", "'r (2).csv'"]);
    assert_has(&run.out, &["FAIL"]);
    drop(held);
    assert_eq!(folder.read("r.csv"), "old");
    assert_has(&folder.read("r (2).csv"), &["Surface course"]);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 5);
}

#[test]
fn completions_name_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_has(&Folder::new().run(&format!("completions {shell}"), 0).out, &["validate", "max-failures"]);
    }
}

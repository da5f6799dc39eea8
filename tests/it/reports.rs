//! What holds for every format. tests/external has the tests that need a browser or another program.

use std::fs;
use std::io::{Cursor, Read};

use idsieve::Format;

use crate::fixture::*;

const ENDINGS: [&str; 9] = ["txt", "json", "ifctester.json", "html", "bcf", "xlsx", "csv", "xml", "baseline"];

/// The name and the text of each file in an archive.
fn members(bytes: Vec<u8>) -> Vec<(String, String)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let member = |position| {
        let (mut file, mut text) = (archive.by_index(position).ok()?, String::new());
        file.read_to_string(&mut text).unwrap();
        Some((file.name().unwrap().into_owned(), text))
    };
    (0..).map_while(member).collect()
}

fn with_network() -> (Folder, [u64; 8]) {
    let (folder, (model, planted)) = (Folder::new(), network(1, 2_000_000, 1));
    folder.write("net.ifc", model);
    folder.write("net.ids", crate::generator::RULES);
    (folder, planted.faults)
}

#[test]
fn any_thread_count_gives_the_same_bytes() {
    let (folder, _) = with_network();
    let outputs = ENDINGS.map(|ending| format!("-o r.{ending}")).join(" ");
    let [one, many] = [1, 5].map(|threads| {
        folder.run(&format!("check net.ids net.ifc road.ifc --builtin all --threads {threads} {outputs}"), 1);
        ENDINGS.map(|ending| fs::read(folder.path(&format!("r.{ending}"))).unwrap())
    });
    for ((one, many), ending) in one.iter().zip(&many).zip(ENDINGS) {
        assert!(one.len() > 500 && one == many, "{ending}");
    }
}

#[test]
fn a_cap_shortens_lists_says_so_and_leaves_counts_whole() {
    let (folder, faults) = with_network();
    for (cap, listed) in [("0", 0), ("3", 3), ("all", faults[6])] {
        let json = folder
            .run(&format!("check net.ids net.ifc --format json --max-failures {cap} -o r.csv -o r.html"), 1)
            .json();
        let specification = &json["results"][0]["specifications"][6];
        let requirement = &specification["requirements"][0];
        assert_eq!(
            [&specification["failed"], &requirement["causes"][0]["count"]],
            [faults[6]; 2].map(serde_json::Value::from).each_ref()
        );
        assert_eq!(requirement["failures"].as_array().unwrap().len() as u64, listed);
        assert_eq!(requirement["omitted"], faults[6] - listed);

        let csv = folder.read("r.csv");
        assert_eq!(csv.matches("are classified,fail,").count() as u64, listed);
        assert_eq!(
            csv.contains(&format!("{} more with no classification", faults[6] - listed)),
            cap != "all"
        );
        assert_eq!(folder.read("r.html").contains("more not listed"), cap != "all");
    }
}

#[test]
fn text_from_a_model_or_an_ids_stays_text() {
    let names =
        ["'<script>alert(1)</script>'", "'=1+1'", "'@SUM(A1)'", r"'\X\1B[31m\X\00\X\07'", "']]>&amp;\"'"];
    let requirement =
        property("S", "<img src=x>", "", "").replace("<property>", r#"<property uri="javascript:alert(1)">"#);
    let report = check(
        ids(&specification("=cmd|<b>", &entity("IFCWALL"), &(requirement + &attribute("Name", "x")))),
        model(&walls(&names)),
    );

    let html = text(&report, Format::Html);
    assert_has(&html, &["&lt;script&gt;alert(1)", "&lt;img src=x&gt;"]);
    assert!(
        html.matches("<script").count() == 1 && !html.contains("<img") && !html.contains("href=\"javascript")
    );

    let csv = text(&report, Format::Csv);
    let rows: Vec<_> = csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect();
    assert!(rows.iter().any(|row| &row[7] == "'=1+1"));
    assert!(rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));

    let sheets: String = members(written(&report, Format::Xlsx)).into_iter().map(|(_, xml)| xml).collect();
    assert!(sheets.contains(">=1+1<") && !sheets.contains("<f>"));

    let mut xml: Vec<String> =
        members(written(&report, Format::Bcf)).into_iter().map(|(_, xml)| xml).collect();
    xml.push(text(&report, Format::Junit));
    for xml in &xml {
        let mut reader = quick_xml::Reader::from_str(xml);
        while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
        assert!(!xml.contains("<script") && !xml.contains("]]>"));
    }
    let mut options = idsieve::ReportOptions::default();
    options.max_failures = Some(9);
    let mut terminal = Vec::new();
    report.write(Format::Text, &options, &mut terminal).unwrap();
    for output in xml.into_iter().chain([html, csv, sheets, String::from_utf8(terminal).unwrap()]) {
        assert!(!output.contains(|character: char| character.is_control() && character != '\n'), "{output}");
    }
}

#[test]
fn bcf_topics_keep_their_guids_when_ids_and_counts_change() {
    let topics = |model: Vec<u8>| {
        let files = members(written(&check(crate::generator::RULES, model), Format::Bcf));
        files
            .into_iter()
            .filter_map(|(name, _)| name.strip_suffix("/viewpoint.bcfv").map(String::from))
            .collect::<Vec<_>>()
    };
    let (first, later) = (topics(network(1, 1_000_000, 1).0), topics(network(1, 1_500_000, 5000).0));
    assert!(first.len() >= 8 && first.iter().all(|guid| later.contains(guid)));
}

#[test]
fn waiving_a_cause_closes_its_bcf_topic() {
    let folder = Folder::new();
    folder.write(
        "w.toml",
        "[[waiver]]\nspecification = 'Guardrails have a containment level'\nglobal_ids = ['*']\nreason = 'x'",
    );
    let [open, waived] = ["", " --waivers w.toml"].map(|option| {
        folder.run(&format!("check road.ids road.ifc -o r.bcf{option}"), 1);
        members(fs::read(folder.path("r.bcf")).unwrap())
    });
    assert!(open.iter().map(|file| &file.0).eq(waived.iter().map(|file| &file.0)));
    assert_eq!(waived.iter().filter(|file| file.1.contains(r#"TopicStatus="Closed""#)).count(), 1);
}

#[test]
fn junit_counts_what_was_not_checked_as_an_error() {
    let folder = Folder::new();
    folder.write("empty.ifc", "");
    let junit = folder.run("check road.ids road.ifc empty.ifc --format junit", 2).out;
    assert_has(
        &junit,
        &[r#"<testsuites name="idsieve" tests="7" failures="2" errors="1""#, "the file is empty"],
    );
}

#[test]
fn a_bad_output_path_is_refused_before_the_model_is_read() {
    let folder = Folder::new();
    folder.write("empty.ifc", "");
    folder.write("rules.xml", folder.read("road.ids"));
    for (output, cause) in
        [("no/r.html", "does not exist"), ("r.doc", "names no report format"), ("rules.xml", "is an input")]
    {
        let run = folder.run(&format!("check rules.xml empty.ifc -o {output}"), 2);
        assert_has(&run.err, &[output, cause]);
        assert!(!run.err.contains("empty") && run.out.is_empty());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_in_every_format() {
    let folder = Folder::new();
    for ending in ENDINGS {
        std::os::unix::fs::symlink("/dev/full", folder.path(&format!("full.{ending}"))).unwrap();
        assert_has(
            &folder.run(&format!("check road.ids road.ifc -o full.{ending}"), 2).err,
            &["cannot write full.", "No space left"],
        );
    }
}

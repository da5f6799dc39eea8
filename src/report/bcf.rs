//! The BCF-XML report: a topic for each requirement and cause, with a viewpoint that selects its objects.

use std::io::{self, Cursor, Write};

use hashbrown::HashSet;
use idsieve_compiler::Wording;
use xxhash_rust::xxh3::xxh3_128;
use zip::write::SimpleFileOptions;

use super::listing::{self, Listed};
use super::text::identify;
use super::xml::{DECLARATION, escape, escape_lines};
use crate::baseline::key;
use crate::outcome::{Report, RequirementResult, SpecificationResult, Status};
use crate::words::{self, shorten};

/// BCF 3.0 requires a camera. No geometry is read, so it looks at the origin; viewers can zoom to the selection.
const CAMERA: &str = "<PerspectiveCamera><CameraViewPoint><X>50</X><Y>-50</Y><Z>50</Z></CameraViewPoint>\
    <CameraDirection><X>-0.57735</X><Y>0.57735</Y><Z>-0.57735</Z></CameraDirection>\
    <CameraUpVector><X>-0.40825</X><Y>0.40825</Y><Z>0.8165</Z></CameraUpVector>\
    <FieldOfView>60</FieldOfView><AspectRatio>1.5</AspectRatio></PerspectiveCamera>";
const EXTENSIONS: &str = "<Extensions><TopicTypes><TopicType>Error</TopicType></TopicTypes>\
    <TopicStatuses><TopicStatus>Open</TopicStatus><TopicStatus>Closed</TopicStatus></TopicStatuses>\
    <Users><User>idsieve</User></Users></Extensions>";

#[derive(Default)]
struct Topic {
    /// What makes it the same topic in the next run: nothing that counts objects or numbers them.
    identity: String,
    title: String,
    description: Vec<String>,
    global_ids: Vec<String>,
    is_waived: bool,
}

struct Archive {
    zip: zip::ZipWriter<Cursor<Vec<u8>>>,
    is_version_3: bool,
    date: String,
    used: HashSet<String>,
}

/// A UUID of version 8, the one for hashes of one's own choice.
fn guid(identity: &str) -> String {
    let bits = xxh3_128(identity.as_bytes()) & !(0xF << 76 | 0x3 << 62) | 0x8 << 76 | 0x2 << 62;
    let hex = format!("{bits:032x}");
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

pub(super) fn write(report: &Report, limit: u64, is_version_3: bool, out: &mut dyn Write) -> io::Result<()> {
    let zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut archive = Archive { zip, is_version_3, date: words::now().to_string(), used: HashSet::new() };
    if is_version_3 {
        archive.file("bcf.version", r#"<Version VersionId="3.0"/>"#)?;
        archive.file("extensions.xml", EXTENSIONS)?;
    } else {
        archive.file(
            "bcf.version",
            r#"<Version VersionId="2.1"><DetailedVersion>2.1</DetailedVersion></Version>"#,
        )?;
    }
    for result in &report.results {
        let model = file_name(&result.model);
        if let Some(error) = &result.error {
            let title = format!("Not checked against {}", file_name(&result.ids));
            archive.topic(
                model,
                Topic {
                    identity: title.clone(),
                    title,
                    description: vec![error.clone()],
                    ..Topic::default()
                },
            )?;
        }
        for specification in &result.specifications {
            let name = &specification.name;
            if specification.is_missing || specification.status() == Status::Invalid {
                let title = format!(
                    "{name}: {}",
                    if specification.is_missing { "nothing applies" } else { "not checked" }
                );
                let description = specification.reason.iter().cloned().collect();
                let topic = Topic {
                    identity: title.clone(),
                    title,
                    description,
                    is_waived: specification.is_missing_waived,
                    ..Topic::default()
                };
                archive.topic(model, topic)?;
            }
            for (position, requirement) in specification.requirements.iter().enumerate() {
                let rule = format!(
                    "{name}\n{}\n{}",
                    key::applicability(specification),
                    key::requirement(requirement, position)
                );
                for listed in listing::all(requirement, limit) {
                    archive.topic(model, topic(&rule, specification, requirement, &listed))?;
                }
            }
        }
    }
    out.write_all(archive.zip.finish()?.get_ref())
}

fn topic(
    rule: &str,
    specification: &SpecificationResult,
    requirement: &RequirementResult,
    listed: &Listed,
) -> Topic {
    let (cause, clause) = (&listed.cause, requirement.clause());
    let allowed = clause
        .filter(|_| cause.kind() == "wrong-value")
        .and_then(|clause| Wording::SHORT.allowed(&clause.facet));
    let found =
        cause.sentence() + &allowed.map(|allowed| format!("; allowed: {allowed}")).unwrap_or_default();
    let mut description =
        vec![format!("Every {} {}.", specification.subject, requirement.description), found];
    description.extend(cause.hint().map(|hint| format!("Hint: {hint}")));
    description.extend(listed.waiver.as_ref().map(|reason| format!("Waived: {reason}")));
    description.extend(specification.origin.is_none().then(|| "This is a built-in check, not IDS.".into()));
    let remarks =
        clause.into_iter().flat_map(|clause| [clause.instructions.as_deref(), clause.uri.as_deref()]);
    description.extend(
        [specification.description.as_deref(), specification.instructions()]
            .into_iter()
            .chain(remarks)
            .flatten()
            .map(String::from),
    );
    description.extend(listed.failures().take(5).map(|(failure, _)| identify(&failure, cause.found())));
    if listed.omitted() > 0 {
        description.push(format!(
            "The viewpoint leaves out {}; --max-failures all selects them.",
            words::counted(listed.omitted(), "object")
        ));
    }
    let is_valid = |id: &&str| {
        id.len() == 22 && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte))
    };
    Topic {
        // A cause that is waived whole keeps its topic, and so closes it.
        identity: format!("{rule}\n{}\n{}", cause.kind(), cause.found()),
        title: format!("{}: {}", specification.name, cause.sentence()),
        description,
        global_ids: listed
            .failures()
            .filter_map(|(failure, _)| failure.object.global_id().filter(is_valid).map(String::from))
            .collect(),
        is_waived: listed.waiver.is_some(),
    }
}

impl Archive {
    fn file(&mut self, name: &str, xml: &str) -> io::Result<()> {
        self.zip
            .start_file(name, SimpleFileOptions::default().last_modified_time(zip::DateTime::default()))?;
        writeln!(self.zip, "{DECLARATION}{xml}")
    }

    fn topic(&mut self, model: &str, topic: Topic) -> io::Result<()> {
        let mut id = guid(&format!("{model}\n{}", topic.identity));
        // Rules may repeat themselves, and two causes may differ only in their hints.
        while !self.used.insert(id.clone()) {
            id = guid(&id);
        }
        let view = guid(&format!("viewpoint {id}"));
        let file = format!("<File><Filename>{}</Filename></File>", escape(model));
        let reference = "<Viewpoint>viewpoint.bcfv</Viewpoint>";
        let (files, inside, after) = match (self.is_version_3, topic.global_ids.is_empty()) {
            (true, true) => (format!("<Files>{file}</Files>"), String::new(), String::new()),
            (true, false) => (
                format!("<Files>{file}</Files>"),
                format!(r#"<Viewpoints><ViewPoint Guid="{view}">{reference}</ViewPoint></Viewpoints>"#),
                String::new(),
            ),
            (false, true) => (file, String::new(), String::new()),
            (false, false) => {
                (file, String::new(), format!(r#"<Viewpoints Guid="{view}">{reference}</Viewpoints>"#))
            }
        };
        let markup = format!(
            "<Markup>\n<Header>{files}</Header>\n<Topic Guid=\"{id}\" TopicType=\"Error\" TopicStatus=\"{}\">\n<Title>{}</Title>\n\
             <CreationDate>{}</CreationDate>\n<CreationAuthor>idsieve</CreationAuthor>\n<Description>{}</Description>{inside}\n</Topic>{after}\n</Markup>",
            if topic.is_waived { "Closed" } else { "Open" },
            escape(&shorten(&topic.title, 200)),
            self.date,
            escape_lines(&topic.description.join("\n")),
        );
        self.file(&format!("{id}/markup.bcf"), &markup)?;
        if topic.global_ids.is_empty() {
            return Ok(());
        }
        let components: String =
            topic.global_ids.iter().map(|id| format!("<Component IfcGuid=\"{id}\"/>\n")).collect();
        let camera = if self.is_version_3 { CAMERA } else { "" };
        let viewpoint = format!(
            "<VisualizationInfo Guid=\"{view}\">\n<Components>\n<Selection>\n{components}</Selection>\n\
             <Visibility DefaultVisibility=\"true\"/>\n</Components>{camera}\n</VisualizationInfo>"
        );
        self.file(&format!("{id}/viewpoint.bcfv"), &viewpoint)
    }
}

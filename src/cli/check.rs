//! `terrella check`.

use std::sync::Arc;

use parking_lot::Mutex;
use serde::Serialize;

use super::output;
use super::source::SourceArgs;
use crate::bake::check::{Finding, Severity, check, check_installation};
use crate::world::locate;
use crate::{Error, ErrorKind, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  terrella check Textures/Mars\n  terrella check Orbiter --overlay MyAddOn --json"
)]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    errors: usize,
    warnings: usize,
    findings: Vec<Finding>,
}

/// The kind of finding for each kind of file that a message can name.
const KINDS: [(&str, &str); 3] = [(".scn: ", "scenario"), (".msh: ", "mesh"), (".mkr: ", "marker")];

/// A fault that was met in opening the planet, or in reading its installation.
fn finding(fault: &Error) -> Finding {
    let text = fault.to_string().to_lowercase();
    let is_damaged = |ending| fault.kind() != ErrorKind::NotFound && text.contains(ending);
    if is_damaged(".tex: ") || is_damaged(".bin: ") {
        Finding::error("unreadable", fault, "Fetch the file again.")
    } else if is_damaged(".tree: ") {
        Finding::error(
            "broken-archive",
            fault,
            "Fetch the archive again, or delete it and pack loose tiles.",
        )
    } else if let Some((_, kind)) = KINDS.iter().find(|(ending, _)| text.contains(ending)) {
        Finding::warning(
            kind,
            fault,
            "Correct it, or add what is missing. The rest of the file counts.",
        )
    } else {
        Finding::warning(
            "config",
            fault,
            "Add or correct it, unless this is an add-on that relies on its planet's.",
        )
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let met = Arc::new(Mutex::new(Vec::new()));
    let sink = met.clone();
    let planet =
        args.source.builder().on_warning(move |fault| sink.lock().push(finding(fault))).build();
    let mut findings = Vec::new();
    match planet {
        Ok(planet) => {
            findings.extend(check_installation(&planet));
            // Those of tiles, which come next, are found by the checker itself.
            findings.append(&mut met.lock());
            findings.sort_by_cached_key(|finding| (finding.severity, finding.subject()));
            let location =
                args.source.source.as_ref().and_then(|path| {
                    locate(path, args.source.body.as_deref().unwrap_or("Earth")).ok()
                });
            findings.extend(check(&planet, location.as_ref()));
        }
        Err(fault) if finding(&fault).severity == Severity::Error => {
            findings.append(&mut met.lock());
            findings.push(finding(&fault));
        }
        Err(fault) => return Err(fault),
    }
    let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
    let report = Report { errors, warnings: findings.len() - errors, findings };
    if args.json {
        output::print_json(&report)?;
    } else {
        report.findings.iter().try_for_each(output::print)?;
        output::print(format_args!("errors: {errors}, warnings: {}", report.warnings))?;
    }
    match report.findings.iter().find(|finding| finding.severity == Severity::Error) {
        Some(first) => Err(Error::bad_data(first.subject())),
        None => Ok(()),
    }
}

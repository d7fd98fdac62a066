//! Renames an id, and each use of it.

use std::ops::Range;

use super::Ids;
use crate::document::edit::{
    Edit, EditError, Mention, Node, Path, Role, Splice, quoted, schema::Kind,
};

pub struct Renaming {
    pub edit: Edit,
    /// The scripts and data that hold the old id, but may mean something else by it.
    pub unsure: Vec<Path>,
}

/// `at` is the path of the definition. `mentions` are all of the project's.
pub fn rename(
    root: Node,
    mentions: &[Mention],
    ids: &Ids,
    at: &Path,
    (kind, old): (Kind, &str),
    new: &str,
) -> Result<Renaming, EditError> {
    // Each choice has options of its own, so two scenes may have one of the same id.
    let scene = root
        .at(&Path::of_scene(at.scene()))
        .filter(|_| kind == Kind::Option);
    let is_near = |it: &Mention| scene.is_none_or(|scene| scene.span().contains(&it.span.start));
    let defines = |it: &Mention, id: &str| it.role == Role::Definition(kind) && it.text == id;
    let is_taken = match kind {
        // A group may take the name that some objects already give theirs.
        Kind::Option | Kind::Group => mentions.iter().any(|it| defines(it, new) && is_near(it)),
        _ => ids.contains(kind, new),
    };
    let refusal = match script_prefix(kind) {
        _ if new.trim().is_empty() => Some("an id cannot be empty".into()),
        _ if is_taken => Some(format!(
            "another {} already has the id `{new}`",
            kind.name()
        )),
        Some(_) if !is_identifier(new) => Some(format!(
            "scripts could not read `{new}`; use letters, digits and `_`, and begin with a letter"
        )),
        _ => None,
    };
    refusal.map_or(Ok(()), |it| Err(EditError::Refused(it)))?;

    let has_namesake = mentions.iter().any(|it| defines(it, old) && !is_near(it));
    let (mut splices, mut unsure) = (Vec::new(), Vec::new());
    for mention in mentions {
        let is_sure = match mention.role {
            Role::Definition(_) if defines(mention, old) && is_near(mention) => true,
            Role::Use(kinds) if mention.is_use_of(kind, old) => {
                let is_ambiguous = kinds.iter().any(|&it| it != kind && ids.contains(it, old));
                if !is_near(mention) && mention.path(root).scene().is_some() && has_namesake {
                    continue;
                }
                !is_ambiguous && (is_near(mention) || !has_namesake)
            }
            Role::Unknown if mention.text == old => false,
            Role::Code | Role::Template => {
                let written = &root.source[mention.span.clone()];
                let (sure, has_others) = uses_in_code(written, mention.role, kind, old);
                let start = mention.span.start;
                splices.extend(
                    sure.into_iter()
                        .map(|it| Splice::new(start + it.start..start + it.end, new)),
                );
                unsure.extend(has_others.then(|| mention.path(root)));
                continue;
            }
            _ => continue,
        };
        match is_sure {
            true => splices.push(Splice::new(mention.span.clone(), quoted(new))),
            false => unsure.push(mention.path(root)),
        }
    }
    Ok(Renaming {
        edit: Edit::Splice(splices),
        unsure,
    })
}

/// What scripts write before an id of this kind.
fn script_prefix(kind: Kind) -> Option<&'static str> {
    match kind {
        Kind::Variable => Some("vars."),
        Kind::Timer => Some("timers."),
        _ => None,
    }
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn is_identifier(id: &str) -> bool {
    id.is_ascii() && id.chars().all(is_in_word) && !id.starts_with(|it: char| it.is_ascii_digit())
}

/// Where code surely names the id, and whether it has it in quotes too.
fn uses_in_code(written: &str, role: Role, kind: Kind, id: &str) -> (Vec<Range<usize>>, bool) {
    let (mut sure, mut has_others) = (Vec::new(), false);
    for (at, _) in written.match_indices(id) {
        let (before, after) = (&written[..at], &written[at + id.len()..]);
        if role == Role::Template && before.rfind("{{") <= before.rfind("}}") {
            continue;
        }
        let owner = script_prefix(kind).and_then(|it| before.strip_suffix(it));
        let is_whole =
            |rest: &str| rest.ends_with("\\n") || !rest.ends_with(|it| is_in_word(it) || it == '.');
        if owner.is_some_and(is_whole) && !after.starts_with(is_in_word) {
            sure.push(at..at + id.len());
        } else {
            has_others |= before.ends_with(['"', '`']) && after.starts_with(['"', '`', '\\']);
        }
    }
    (sure, has_others)
}

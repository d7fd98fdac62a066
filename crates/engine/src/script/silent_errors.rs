//! Finds rhai that runs without an error, but does not do what it seems to.

use kinomat_format::document::{
    Action, Contents, Diagnostic, Diagnostics, Project, Sourced, strings_in, unknown,
};
use rhai::{ASTNode, Expr, Stmt};

use super::{
    explain::locate_in,
    library::{Library, Script},
    lint::{OwnNames, property, scripts_in},
};

/// The fields of `object`.
pub const OBJECT_FIELDS: [&str; 11] = [
    "id",
    "label",
    "confidence",
    "rect",
    "groups",
    "data",
    "x",
    "y",
    "width",
    "height",
    "visible",
];

type Findings = Vec<(rhai::Position, String)>;

impl Library {
    /// `event_fields` gives the fields of the events that fit a pattern, if they are fixed.
    pub(crate) fn find_silent_errors(
        &self,
        project: &Project,
        contents: &Contents,
        event_fields: impl Fn(&str) -> Option<Vec<&'static str>>,
        warnings: &mut Diagnostics,
    ) {
        let mut report = |string: &Sourced, script: &Script, findings: Findings| {
            for (at, message) in findings {
                let position = locate_in(&script.source, at);
                warnings.push(
                    project
                        .written
                        .within(string, Diagnostic { position, message }),
                );
            }
        };
        for script in contents
            .expressions
            .iter()
            .filter_map(|&it| self.scripts.get(it))
        {
            report(&script.source, script, assignment(script));
        }
        for script in self.scripts.values() {
            report(
                &script.source,
                script,
                unknown_fields(script, "object", &OBJECT_FIELDS),
            );
        }
        for (text, template) in self.templates.iter().filter(|it| it.0.position.is_some()) {
            for script in scripts_in(template) {
                report(
                    text,
                    script,
                    unknown_fields(script, "object", &OBJECT_FIELDS),
                );
            }
        }
        let mut check_text = |near: Option<&Sourced>, text: &str, owner, fields: &[&str]| {
            // Finding a string's place is slow, so it is only done for one with an error.
            let template = self.template(&text.into()).unwrap_or_default();
            if scripts_in(&template).any(|it| !unknown_fields(it, owner, fields).is_empty()) {
                let text = project.written.string(near, text);
                for script in scripts_in(&self.parse_template(&text).unwrap_or_default()) {
                    report(&text, script, unknown_fields(script, owner, fields));
                }
            }
        };
        for (near, text) in &self.unplaced_texts {
            check_text(near.as_ref(), text, "object", &OBJECT_FIELDS);
        }

        let rules = contents.rules.iter().map(|it| it.item.rule);
        let rules =
            Vec::from_iter(rules.filter_map(|rule| Some((rule, event_fields(rule.on.as_ref()?)?))));
        for (rule, fields) in &rules {
            for action in rule.all_actions().filter(|it| it.takes_templates()) {
                for text in strings_in(&action.argument_list()) {
                    check_text(rule.on.as_ref(), text, "event", fields);
                }
            }
        }
        for (rule, fields) in &rules {
            let code = rule.all_actions().filter_map(|action| match action {
                Action::Script(code) | Action::If(code, ..) => Some(&code.0),
                _ => None,
            });
            for script in rule
                .when
                .iter()
                .chain(code)
                .filter_map(|it| self.scripts.get(it))
            {
                report(
                    &script.source,
                    script,
                    unknown_fields(script, "event", fields),
                );
            }
        }
    }
}

/// An expression that ends in an assignment gives no value.
fn assignment(script: &Script) -> Findings {
    let Some(last @ Stmt::Assignment(..)) = script.ast.statements().last() else {
        return Vec::new();
    };
    vec![(
        last.position(),
        "`=` sets a value; write `==` to compare".into(),
    )]
}

/// A field that a map lacks reads as nothing, so a misspelt one gives no error in play.
fn unknown_fields(script: &Script, owner: &str, fields: &[&str]) -> Findings {
    let mut findings = Vec::new();
    if !script.source.contains(owner) {
        return findings;
    }
    let own = OwnNames::of(script);
    script.ast.walk(&mut |path: &[ASTNode]| {
        if let Some(ASTNode::Expr(Expr::Dot(dot, ..))) = path.last()
            && matches!(&dot.lhs, Expr::Variable(name, ..) if name.1 == owner)
            && let Some((name, at)) = property(&dot.rhs)
            && !fields.contains(&name)
            && !own.variables.contains(owner)
            && !own.tested.contains(name)
        {
            findings.push((
                at,
                format!("in `{owner}`, {}", unknown("field", name, fields)),
            ));
        }
        true
    });
    findings
}

//! Finds the names in a project's rhai that would fail as soon as they were reached.

use std::{cell::LazyCell, collections::BTreeSet};

use kinomat_format::document::{
    Action, Checker, Diagnostic, Diagnostics, Project, Signature, Sourced, Value, unknown,
};
use rhai::{ASTNode, Expr, FnCallExpr, Stmt};

use super::{
    api::ScriptApi,
    explain::locate_in,
    library::{Library, Script},
    reads::NAMES,
    template::Piece,
};

/// What rhai itself answers, without a registered function.
const KEYWORDS: [&str; 8] = [
    "print",
    "debug",
    "type_of",
    "Fn",
    "call",
    "is_shared",
    "is_def_var",
    "is_def_fn",
];

enum Finding {
    Error(String),
    /// A host may provide the name, or the script may never get there.
    Warning(String),
}

struct Linter<'a> {
    project: &'a Project,
    checker: &'a Checker<'a>,
    api: &'a ScriptApi,
    functions: &'a dyn Fn(&str) -> Option<String>,
    /// The variables of the shared scripts.
    shared: BTreeSet<String>,
}

/// What a script defines, or asks about before it uses it.
#[derive(Default)]
pub struct OwnNames {
    pub variables: BTreeSet<String>,
    functions: BTreeSet<String>,
    /// As in `"score" in vars`.
    pub tested: BTreeSet<String>,
}

impl Library {
    pub(crate) fn lint(
        &self,
        project: &Project,
        checker: &Checker,
        api: &ScriptApi,
        errors: &mut Diagnostics,
        warnings: &mut Diagnostics,
    ) {
        let functions = LazyCell::new(|| {
            let name = |it: rhai::FuncInfo| Some(it.metadata.name.to_string());
            BTreeSet::from_iter(self.engine.collect_fn_metadata(None, name, true))
        });
        let linter = Linter {
            project,
            checker,
            api,
            functions: &|name| {
                (!functions.contains(name)).then(|| unknown("function", name, &*functions))
            },
            shared: (self.shared.iter())
                .flat_map(|script| OwnNames::of(script).variables)
                .collect(),
        };
        let mut report = |string: &Sourced, script: &Script| {
            for (position, finding) in linter.findings(script) {
                let (list, message) = match finding {
                    Finding::Error(message) => (&mut *errors, message),
                    Finding::Warning(message) => (&mut *warnings, message),
                };
                let position = locate_in(&script.source, position);
                list.push((project.written).within(string, Diagnostic { position, message }));
            }
        };
        let plugins = self.plugins.values().map(|plugin| &plugin.script);
        for script in self.scripts.values().chain(&self.shared).chain(plugins) {
            report(&script.source, script);
        }
        for (text, template) in self.templates.iter().filter(|it| it.0.position.is_some()) {
            scripts_in(template).for_each(|script| report(text, script));
        }
        for (near, text) in &self.unplaced_texts {
            // Finding a string's place is slow, so it is only done for one with an error.
            let template = self.template(&text.into()).unwrap_or_default();
            if scripts_in(&template).any(|script| !linter.findings(script).is_empty()) {
                let text = project.written.string(near.as_ref(), text);
                let template = self.parse_template(&text).unwrap_or_default();
                scripts_in(&template).for_each(|script| report(&text, script));
            }
        }
    }
}

pub fn scripts_in(template: &[Piece]) -> impl Iterator<Item = &Script> {
    template.iter().filter_map(|piece| match piece {
        Piece::Value(script) => Some(&**script),
        Piece::Text(_) => None,
    })
}

impl OwnNames {
    pub fn of(script: &Script) -> Self {
        let mut names = Self::default();
        for function in script.ast.iter_functions() {
            names.functions.insert(function.name.into());
            // A closure's parameters include the names that it captures, such as `vars`.
            let is_closure = function.name.contains('$');
            let own = (function.params.iter()).filter(|it| !is_closure || !NAMES.contains(it));
            names.variables.extend(own.map(|it| it.to_string()));
        }
        script.ast.walk(&mut |path: &[ASTNode]| {
            match path.last() {
                Some(ASTNode::Stmt(Stmt::Var(it, ..))) => {
                    names.variables.insert(it.0.name.to_string());
                }
                Some(ASTNode::Stmt(Stmt::For(it, _))) => {
                    let loop_variables = [&it.0].into_iter().chain(&it.1);
                    (names.variables).extend(loop_variables.map(|it| it.name.to_string()));
                }
                Some(
                    ASTNode::Expr(Expr::FnCall(call, _) | Expr::MethodCall(call, _))
                    | ASTNode::Stmt(Stmt::FnCall(call, _)),
                ) if call.name == "contains" => {
                    (names.tested).extend(call.args.iter().filter_map(text_of).map(Into::into));
                }
                _ => {}
            }
            true
        });
        names
    }
}

fn text_of(expression: &Expr) -> Option<&str> {
    match expression {
        Expr::StringConstant(text, _) => Some(text),
        _ => None,
    }
}

impl Linter<'_> {
    fn findings(&self, script: &Script) -> Vec<(rhai::Position, Finding)> {
        let (own, mut findings) = (OwnNames::of(script), Vec::new());
        script.ast.walk(&mut |path: &[ASTNode]| {
            let is_caught = (path.iter()).any(|it| matches!(it, ASTNode::Stmt(Stmt::TryCatch(..))));
            findings.extend(match path.last().filter(|_| !is_caught) {
                Some(ASTNode::Expr(Expr::Dot(it, ..))) => {
                    self.field(&it.lhs, property(&it.rhs), &own)
                }
                Some(ASTNode::Expr(Expr::Index(it, ..))) => {
                    let key = text_of(&it.rhs).map(|key| (key, it.rhs.position()));
                    self.field(&it.lhs, key, &own)
                }
                Some(ASTNode::Expr(Expr::Variable(it, _, at))) if it.2.is_empty() => {
                    self.variable(&it.1, &own).map(|finding| (*at, finding))
                }
                Some(
                    ASTNode::Expr(Expr::FnCall(call, at)) | ASTNode::Stmt(Stmt::FnCall(call, at)),
                ) => self.call(call, *at, &own),
                _ => None,
            });
            true
        });
        findings
    }

    fn field(
        &self,
        owner: &Expr,
        field: Option<(&str, rhai::Position)>,
        own: &OwnNames,
    ) -> Option<(rhai::Position, Finding)> {
        let (Expr::Variable(owner, ..), (name, at)) = (owner, field?) else {
            return None;
        };
        let (owner, project) = (owner.1.as_str(), self.project);
        let variables = project.variables.keys().chain(project.computed.keys());
        let unknown_field =
            |fields: &[&str]| (!fields.contains(&name)).then(|| unknown("field", name, fields));
        let error = match owner {
            _ if own.variables.contains(owner) || own.tested.contains(name) => None,
            "vars" if !variables.clone().any(|it| it == name) => {
                Some(unknown("variable", name, variables))
            }
            "timers" => (self.checker).check_action(&Action::StartTimer(name.into())),
            "player" => unknown_field(&self.api.player_fields),
            "prefs" => unknown_field(&self.api.preference_fields),
            _ => None,
        };
        Some((at, Finding::Error(error?)))
    }

    fn variable(&self, name: &str, own: &OwnNames) -> Option<Finding> {
        let mut defined = [&own.variables, &own.functions, &self.shared].into_iter();
        if NAMES.contains(&name) || defined.any(|it| it.contains(name)) {
            return None;
        }
        if self.project.variables.contains_key(name) || self.project.computed.contains_key(name) {
            let message = format!("`{name}` is not defined; did you mean `vars.{name}`?");
            return Some(Finding::Error(message));
        }
        let names = own.variables.iter().map(String::as_str).chain(NAMES);
        // A function's name can stand for the function.
        (self.functions)(name).map(|_| Finding::Warning(unknown("name", name, names)))
    }

    fn call(
        &self,
        call: &FnCallExpr,
        at: rhai::Position,
        own: &OwnNames,
    ) -> Option<(rhai::Position, Finding)> {
        let name = call.name.as_str();
        if !name.starts_with(char::is_alphabetic)
            || !call.namespace.is_empty()
            || own.functions.contains(name)
            || KEYWORDS.into_iter().chain(["curry"]).any(|it| it == name)
        {
            return None;
        }
        if let Some(error) = (self.functions)(name) {
            return Some((at, Finding::Warning(error)));
        }
        let signature = Signature::find(if name == "visits" { "go_to" } else { name })?;
        let subject = call.args.first()?;
        // Only what the action is about matters here.
        let mut arguments = vec![Value::from(text_of(subject)?)];
        arguments.resize(signature.required, 0.into());
        let action = signature.call(arguments).ok()?;
        let is_its_call = call.args.len() <= signature.required + signature.optional
            && !matches!(action, Action::Load(_))
            && !own.tested.contains(text_of(subject)?);
        let error = self.checker.check_action(&action).filter(|_| is_its_call)?;
        Some((subject.position(), Finding::Error(error)))
    }
}

/// The first name after a dot, unless it is a method's.
pub fn property(after_dot: &Expr) -> Option<(&str, rhai::Position)> {
    match after_dot {
        Expr::Property(it, at) => Some((&it.2, *at)),
        Expr::Dot(it, ..) | Expr::Index(it, ..) => property(&it.lhs),
        _ => None,
    }
}

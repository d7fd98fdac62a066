//! Reads who the learner is, as an xAPI agent.

use serde_json::{Value, json};

use super::{XapiError, statement::is_iri};

/// Takes an email address, or an agent as JSON.
pub fn parse(text: &str) -> Result<Value, XapiError> {
    let given = match text.trim() {
        json if json.starts_with('{') => serde_json::from_str(json).unwrap_or_default(),
        address => json!({ "mbox": address }),
    };
    let (key, identifier) = identifier(&given).ok_or(XapiError::Actor)?;
    let mut agent = json!({"objectType": "Agent", key: identifier});
    if let Some(name) = text_of(&given, "name") {
        agent["name"] = name.into();
    }
    Ok(agent)
}

/// An agent that says nothing about who the learner is.
pub fn anonymous(home_page: &str, id: &str) -> Value {
    json!({"objectType": "Agent", "account": {"homePage": home_page, "name": id}})
}

/// A store refuses an agent that has more than one identifier, so this picks one.
fn identifier(agent: &Value) -> Option<(&'static str, Value)> {
    let account = || {
        let account = field(agent, "account");
        let either = |key, older_key| text_of(account, key).or(text_of(account, older_key));
        let home_page = either("homePage", "accountServiceHomePage").filter(|it| is_iri(it))?;
        let name = either("name", "accountName")?;
        Some(("account", json!({"homePage": home_page, "name": name})))
    };
    let mailbox = || {
        let written = text_of(agent, "mbox")?;
        let address = written.strip_prefix("mailto:").unwrap_or(written);
        let (user, domain) = address.split_once('@')?;
        let mailbox = format!("mailto:{address}");
        let is_address = !user.is_empty() && !domain.is_empty() && is_iri(&mailbox);
        is_address.then(|| ("mbox", mailbox.into()))
    };
    let other = |key| Some((key, text_of(agent, key)?.into()));
    (account().or_else(mailbox))
        .or_else(|| other("mbox_sha1sum"))
        .or_else(|| other("openid"))
}

/// Launch links still use the form of xAPI 0.9, in which each field is a list.
fn field<'a>(object: &'a Value, key: &str) -> &'a Value {
    object[key].get(0).unwrap_or(&object[key])
}

fn text_of<'a>(object: &'a Value, key: &str) -> Option<&'a str> {
    field(object, key).as_str().filter(|it| !it.is_empty())
}

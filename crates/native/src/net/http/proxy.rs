//! Chooses the proxy for a URL from the environment, as curl does.

use ureq::{Proxy, ProxyProtocol};
use url::Url;

/// `variable` gives the value of an environment variable.
pub(super) fn proxy_for(url: &Url, variable: impl Fn(&str) -> Option<String>) -> Option<Proxy> {
    let value = |name: &str| {
        let spellings = [name.to_lowercase(), name.to_uppercase()];
        spellings
            .iter()
            .find_map(|it| variable(it).filter(|it| !it.is_empty()))
    };
    let address = value(&format!("{}_proxy", url.scheme())).or_else(|| value("all_proxy"))?;

    // ureq matches exceptions only as part of a proxy, so one is made to hold them.
    let exceptions = value("no_proxy").unwrap_or_default();
    let holder = Proxy::builder(ProxyProtocol::Http).host("localhost");
    let holder = exceptions
        .split([',', ' '])
        .filter(|it| !it.is_empty())
        .fold(holder, |holder, it| holder.no_proxy(it));
    let is_excepted = holder
        .build()
        .ok()?
        .is_no_proxy(&url.origin().ascii_serialization().parse().ok()?);
    Proxy::new(&address)
        .ok()
        .filter(|_| !is_excepted && !super::is_loopback(url.as_str()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scheme_has_its_own_variable() {
        let chosen = |url: &str, variables: &[(&str, &str)]| {
            let variable = |name: &str| Some(variables.iter().find(|it| it.0 == name)?.1.into());
            proxy_for(&url.parse().unwrap(), variable)
                .map_or("none".into(), |it| it.host().to_owned())
        };
        let both = [
            ("http_proxy", "plain:1"),
            ("HTTPS_PROXY", "http://secure:1"),
            ("ALL_PROXY", "any:1"),
        ];
        assert_eq!(chosen("http://a.example/", &both), "plain");
        assert_eq!(chosen("https://a.example/", &both), "secure");
        assert_eq!(chosen("http://a.example/", &both[1..]), "any");
        assert_eq!(chosen("https://a.example/", &both[..1]), "none");
        assert_eq!(chosen("http://127.0.0.1/", &both), "none");
        assert_eq!(
            chosen(
                "http://a.example/",
                &[both[0], ("NO_PROXY", "b.example, a.example")]
            ),
            "none"
        );
    }
}

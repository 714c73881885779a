//! Who may use the studio. It runs code as its user, so every request must show the token, and no
//! page of another site may reach it, not even by a name that points here.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::ConstantTimeEq;

use crate::assets;

const POLICIES: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (header::REFERRER_POLICY, "no-referrer"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

pub struct Guard {
    pub token: String,
    listens_on: IpAddr,
    names: Vec<String>,
}

impl Guard {
    /// `names` are those by which the machine may be called, besides its address and `localhost`.
    pub fn new(listens_on: IpAddr, names: Vec<String>) -> Result<Self, getrandom::Error> {
        let token = format!("{:016x}{:016x}", getrandom::u64()?, getrandom::u64()?);
        Ok(Self { token, listens_on, names })
    }

    /// Any port will do, since a tunnel may have another.
    fn is_ours(&self, host: &str) -> bool {
        let Some(authority) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else {
            return false;
        };
        let name = authority.host();
        match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            // Unlike a name, an address cannot be made to point here by someone else.
            Ok(address) => {
                address.is_loopback() || address == self.listens_on || self.listens_on.is_unspecified()
            }
            Err(_) => {
                let mut known = self.names.iter().map(String::as_str).chain(["localhost"]);
                known.any(|known| known.eq_ignore_ascii_case(name))
            }
        }
    }

    fn refusal(&self, request: &Request) -> Option<&'static str> {
        let all =
            |name| request.headers().get_all(name).iter().map(|value| value.to_str().unwrap_or_default());
        let host = match all(header::HOST).collect::<Vec<_>>()[..] {
            [host] if self.is_ours(host) => host,
            _ => return Some("This Host is not the studio's. `devs studio --allow-host NAME` adds a name."),
        };
        let is_same = |origin: &str| {
            let rest = origin.strip_prefix("http://").or_else(|| origin.strip_prefix("https://"));
            rest.is_some_and(|rest| rest.eq_ignore_ascii_case(host))
        };
        if !all(header::ORIGIN).all(is_same) {
            return Some("Pages of other origins may not use the studio.");
        }
        let uri = request.uri();
        let in_query =
            uri.query().unwrap_or_default().split('&').filter_map(|pair| pair.strip_prefix("token="));
        let in_path = uri.path().strip_prefix(assets::FOLDER).and_then(|rest| rest.split('/').next());
        let in_header = all(header::AUTHORIZATION).filter_map(|value| value.strip_prefix("Bearer "));
        let mut shown = in_query.chain(in_path).chain(in_header);
        let has_token = shown.any(|token| token.as_bytes().ct_eq(self.token.as_bytes()).into());
        (!has_token)
            .then_some("The token is missing or wrong. Open the address that `devs studio` has printed.")
    }
}

pub async fn check(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.refusal(&request) {
        Some(reason) => (StatusCode::FORBIDDEN, reason).into_response(),
        None => next.run(request).await,
    };
    response.headers_mut().extend(POLICIES.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_names_and_addresses_are_hosts() {
        let guard = |address: &str| Guard::new(address.parse().unwrap(), vec!["Lab".to_owned()]).unwrap();
        let (local, open) = (guard("127.0.0.1"), guard("0.0.0.0"));
        for host in ["127.0.0.1:80", "localhost:9", "LOCALHOST", "[::1]:80", "lab:80"] {
            assert!(local.is_ours(host) && open.is_ours(host), "{host}");
        }
        for host in
            ["", "example.org", "localhost.example.org", "127.0.0.1.example.org", "a@localhost", "lab/"]
        {
            assert!(!local.is_ours(host) && !open.is_ours(host), "{host}");
        }
        assert!(!local.is_ours("192.0.2.1:80") && open.is_ours("192.0.2.1:80"));
        assert_ne!(local.token, open.token);
    }
}

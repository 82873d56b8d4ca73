//! Why a TLS handshake failed and what mends it, in the words of the command line.

use std::error::Error;
use std::{fmt, io};

use tokio_rustls::rustls::{self, AlertDescription, CertificateError};

use crate::text::printable;

const RENEW: &str = "Make a new one, or set the clocks right";
const RECIPE: &str = "docs/cluster.md has a recipe";

/// Who saw the handshake fail.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Coordinator,
    /// A worker or a client.
    Dialer,
}

/// A fault of the TLS settings at either end, with its remedy. Waiting does not mend it.
#[derive(Debug)]
pub struct Fault(String);

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for Fault {}

impl Fault {
    pub(crate) fn tls_expected() -> Fault {
        Fault("the coordinator uses TLS. Give --tls-ca, the certificate to trust".into())
    }

    /// Finds a failure of TLS itself among the causes of `error`.
    pub fn behind(error: &(dyn Error + 'static), end: End) -> Option<Fault> {
        if let Some(error) = error.downcast_ref::<rustls::Error>() {
            return Some(Fault(printable(&describe(error, end))));
        }
        // The `source` of an I/O error skips the error that it wraps.
        match error.downcast_ref::<io::Error>() {
            Some(error) => Fault::behind(error.get_ref()?, end),
            None => Fault::behind(error.source()?, end),
        }
    }
}

fn describe(error: &rustls::Error, end: End) -> String {
    use rustls::Error::*;
    match (error, end) {
        (InvalidCertificate(flaw), End::Dialer) => {
            format!("the coordinator's certificate {}", describe_flaw(flaw, "--tls-ca"))
        }
        (InvalidCertificate(flaw), End::Coordinator) => {
            format!("its certificate {}", describe_flaw(flaw, "--tls-client-ca"))
        }
        (AlertReceived(AlertDescription::CertificateRequired), End::Dialer) => {
            "the coordinator asks for a client certificate. Give --tls-cert and --tls-key".into()
        }
        (AlertReceived(alert), End::Dialer) => {
            format!("the coordinator {}", describe_alert(*alert, "--tls-client-ca"))
        }
        (AlertReceived(alert), End::Coordinator) => {
            format!("it {}", describe_alert(*alert, "--tls-ca"))
        }
        (NoCertificatesPresented, End::Coordinator) => {
            "it showed no certificate. Give it --tls-cert and --tls-key".into()
        }
        (InvalidMessage(_), End::Dialer) => {
            "it does not use TLS. Leave out --tls-ca, or give the coordinator --tls-cert".into()
        }
        (InvalidMessage(_), End::Coordinator) => "it does not use TLS. Give it --tls-ca".into(),
        _ => format!("the TLS handshake failed: {error}"),
    }
}

/// Continues "the certificate". `trust` is the option that holds the authority.
pub(super) fn describe_flaw(flaw: &CertificateError, trust: &str) -> String {
    use CertificateError::*;
    // rustls passes some of its verifier's errors on with no type of its own.
    let is = |name: &str| format!("{flaw:?}").contains(name);
    match flaw {
        Expired | ExpiredContext { .. } => format!("has expired. {RENEW}"),
        NotValidYet | NotValidYetContext { .. } => format!("is not valid yet. {RENEW}"),
        NotValidForNameContext { expected, presented } => format!(
            "does not name {}. Add that to its subjectAltName, or dial (or --advertise) a name \
             that is there: {}",
            expected.to_str(),
            if presented.is_empty() { "it has none".into() } else { presented.join(", ") }
        ),
        UnknownIssuer | BadSignature => {
            format!("is not signed by the authority in {trust}. Give the one that signed it")
        }
        InvalidPurpose | InvalidPurposeContext { .. } => {
            "is for another purpose. Its extendedKeyUsage needs serverAuth for a coordinator, \
             and clientAuth for the others"
                .into()
        }
        _ if is("CaUsedAsEndEntity") => format!(
            "is an authority's (CA:TRUE), as plain `openssl req -x509` makes them. Make one with \
             basicConstraints=CA:FALSE and a subjectAltName: {RECIPE}"
        ),
        _ if is("UnsupportedCertVersion") => {
            format!("is of X.509 version 1. Make one with a subjectAltName: {RECIPE}")
        }
        _ => format!("cannot be used ({flaw}). Make a new one: {RECIPE}"),
    }
}

/// Continues the name of a peer that has refused this end. `trust` is the peer's option.
fn describe_alert(alert: AlertDescription, trust: &str) -> String {
    use AlertDescription::*;
    let why = match alert {
        CertificateExpired => format!("it has expired, or is not valid yet. {RENEW}"),
        UnknownCA | DecryptError => {
            format!("it is not signed by the authority in its {trust}. Use one that is")
        }
        BadCertificate => "it does not name the host that was dialled, or is malformed".into(),
        UnsupportedCertificate => "its extendedKeyUsage is for another purpose".into(),
        CertificateUnknown => format!("it may be an authority's (CA:TRUE): {RECIPE}"),
        _ => return format!("broke off the TLS handshake ({alert:?})"),
    };
    format!("refused the certificate in --tls-cert: {why}")
}

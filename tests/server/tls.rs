//! Encrypted connections, with certificates and revocation lists that OpenSSL has made.

use std::{fs, process::Command};

use super::*;
use crate::sandbox::Run;

const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";
const FOR_LOCALHOST: &str = "subjectAltName=DNS:localhost";
const FOR_AUTHORITY: &str = "basicConstraints=critical,CA:TRUE";

/// A server that admits connections with and without TLS, and a folder of certificates.
struct Setting {
    cluster: Cluster,
    sandbox: Sandbox,
}

impl Setting {
    fn new() -> Self {
        let (cluster, sandbox, url) = with_birds();
        assert!(
            sandbox
                .error(&["log", &format!("{url}?sslmode=require")])
                .contains("does not support TLS")
        );
        cluster.configure("postgresql.conf", "ssl = on");
        let setting = Self { cluster, sandbox };
        setting.self_signed("root", "root", "");
        setting
    }

    fn openssl(&self, line: &str) -> String {
        let mut command = Command::new("openssl");
        let run = Run::of(command.args(line.split_whitespace()).current_dir(self.sandbox.path("")));
        assert_eq!(run.status, 0, "{line}: {}", run.errors);
        run.out
    }

    fn self_signed(&self, name: &str, subject: &str, options: &str) {
        self.openssl(&format!(
            "req -x509 {NEW_KEY} -subj /CN={subject} -keyout {name}.key -out {name}.crt {options}"
        ));
    }

    /// Runs `openssl ca`, which keeps a register of what `authority` has issued and revoked.
    fn as_authority(&self, authority: &str, options: &str) {
        let register = self.sandbox.path(&format!("{authority}.register"));
        fs::File::options().create(true).append(true).open(register).unwrap();
        let settings = format!(
            "[ca]\ndefault_ca=own\n[own]\ndatabase={authority}.register\nnew_certs_dir=.\nserial=serial\n\
             rand_serial=yes\nunique_subject=no\ndefault_md=sha256\ndefault_days=2\ndefault_crl_days=2\n\
             policy=any\n[any]\ncommonName=supplied\n[numbered]\nauthorityKeyIdentifier=keyid\n"
        );
        self.sandbox.write("ca.cnf", settings);
        self.openssl(&format!(
            "ca -batch -config ca.cnf -cert {authority}.crt -keyfile {authority}.key {options}"
        ));
    }

    fn issue(&self, name: &str, subject: &str, authority: &str, extensions: &str) {
        self.sandbox.write("extensions", extensions);
        self.openssl(&format!(
            "req {NEW_KEY} -subj /CN={subject} -keyout {name}.key -out {name}.csr"
        ));
        self.as_authority(
            authority,
            &format!("-notext -in {name}.csr -out {name}.crt -extfile extensions"),
        );
    }

    /// Newer releases of OpenSSL make only version 3. So this cuts the version and the extensions out
    /// of a certificate, and signs the rest again.
    fn issue_version_1(&self, name: &str, subject: &str, authority: &str) {
        self.issue(name, subject, authority, FOR_LOCALHOST);
        self.openssl(&format!("x509 -in {name}.crt -outform DER -out model.der"));
        let model = fs::read(self.sandbox.path("model.der")).unwrap();
        let [body, algorithm, _] = der_members(&model)[..] else {
            panic!("a certificate has three parts")
        };
        let body = der_value(SEQUENCE, &der_members(body)[1..7].concat());
        self.sandbox.write("body.der", &body);
        self.openssl(&format!("dgst -sha256 -sign {authority}.key -out signature.der body.der"));
        let signature = [vec![0], fs::read(self.sandbox.path("signature.der")).unwrap()].concat();
        let parts = [&body, algorithm, &der_value(BIT_STRING, &signature)].concat();
        self.sandbox.write("old.der", der_value(SEQUENCE, &parts));
        self.openssl(&format!("x509 -inform DER -in old.der -out {name}.crt"));
        assert!(self.openssl(&format!("x509 -in {name}.crt -noout -text")).contains("Version: 1 "));
    }

    fn joined(&self, names: &[&str], extension: &str) -> String {
        names.iter().map(|name| self.sandbox.read(&format!("{name}.{extension}"))).collect()
    }

    /// Makes the server use the certificates of `chain`, which starts with the server's own.
    fn serve(&self, chain: &[&str]) {
        fs::write(self.cluster.file("server.crt"), self.joined(chain, "crt")).unwrap();
        fs::copy(self.sandbox.path(&format!("{}.key", chain[0])), self.cluster.file("server.key"))
            .unwrap();
        self.cluster.reload();
    }

    /// Returns `encrypted`, `plain`, or the error.
    fn outcome_with(&self, host: &str, options: &str, variables: &[(&str, &str)]) -> String {
        let url = format!("{}?{options}", self.cluster.url("test").replace("127.0.0.1", host));
        let sql = "SELECT CASE WHEN ssl THEN 'encrypted' ELSE 'plain' END FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
        let mut command = self.sandbox.command(&["query", &url, "--lang", "sql", "-e", sql]);
        let run =
            Run::of(command.env("HOME", self.sandbox.path("")).envs(variables.iter().copied()));
        run.out.lines().last().map_or(run.errors, str::to_owned)
    }

    #[track_caller]
    fn expect_at(&self, host: &str, options: &str, expected: &str) {
        let outcome = self.outcome_with(host, options, &[]);
        let is_error = outcome.starts_with("cannot connect");
        let is_right = if ["encrypted", "plain"].contains(&expected) {
            outcome == expected
        } else {
            is_error && outcome.contains(expected)
        };
        assert!(is_right, "{options}: {outcome}");
    }

    #[track_caller]
    fn expect(&self, options: &str, expected: &str) {
        self.expect_at("localhost", options, expected);
    }
}

const SEQUENCE: u8 = 0x30;
const BIT_STRING: u8 = 0x03;

fn der_value(tag: u8, content: &[u8]) -> Vec<u8> {
    let length = match u16::try_from(content.len()).unwrap().to_be_bytes() {
        [0, short @ ..0x80] => vec![short],
        [0, low] => vec![0x81, low],
        [high, low] => vec![0x82, high, low],
    };
    [&[tag], &length[..], content].concat()
}

fn der_members(sequence: &[u8]) -> Vec<&[u8]> {
    let header_and_content = |value: &[u8]| match value[1] {
        0x81 => (3, usize::from(value[2])),
        0x82 => (4, usize::from(u16::from_be_bytes([value[2], value[3]]))),
        short => (2, usize::from(short)),
    };
    let mut rest = &sequence[header_and_content(sequence).0..];
    let mut members = Vec::new();
    while !rest.is_empty() {
        let (header, content) = header_and_content(rest);
        members.push(rest.split_off(..header + content).unwrap());
    }
    members
}

const VERIFIED: &str = "sslmode=verify-full&sslrootcert=root.crt";

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn verify_full_verifies_the_authority_and_the_name() {
    let setting = Setting::new();
    setting.self_signed("self", "self", &format!("-addext {FOR_LOCALHOST}"));
    setting.self_signed("impostor", "root", "");
    setting.issue("signed", "server", "root", FOR_LOCALHOST);
    setting.issue("unnamed", "localhost", "root", "basicConstraints=CA:FALSE");
    setting.issue_version_1("old", "localhost", "root");
    for (own, trusted) in
        [("signed", "root"), ("self", "self"), ("unnamed", "root"), ("old", "root")]
    {
        setting.serve(&[own]);
        setting.expect("", "encrypted");
        setting.expect("sslmode=require", "encrypted");
        setting.expect("sslmode=disable", "plain");
        let full = format!("sslmode=verify-full&sslrootcert={trusted}.crt");
        setting.expect(&full, "encrypted");
        setting.expect_at("127.0.0.1", &full, "not valid for name");
        setting.expect_at("127.0.0.1", &full.replace("full", "ca"), "encrypted");
        setting.expect("sslmode=verify-full&sslrootcert=impostor.crt", "invalid peer certificate");
        setting.expect("sslmode=verify-full", "invalid peer certificate");
    }

    setting.issue("branch", "branch", "root", FOR_AUTHORITY);
    for (issuer, expected) in [("branch", "encrypted"), ("signed", "no authority that you trust")] {
        setting.issue_version_1("below", "localhost", issuer);
        setting.serve(&["below", issuer]);
        setting.expect(VERIFIED, expected);
    }

    setting.issue_version_1("client", "test", "root");
    fs::copy(setting.sandbox.path("root.crt"), setting.cluster.file("root.crt")).unwrap();
    setting.cluster.configure(
        "postgresql.conf",
        "ssl_ca_file = 'root.crt'\nssl_max_protocol_version = 'TLSv1.2'",
    );
    fs::write(setting.cluster.file("pg_hba.conf"), "hostssl all all 127.0.0.1/32 cert").unwrap();
    setting.serve(&["old"]);
    setting.expect(&format!("{VERIFIED}&sslcert=client.crt&sslkey=client.key"), "encrypted");
    setting.expect(VERIFIED, "requires a valid client certificate");
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn only_the_user_or_the_servers_rules_turn_encryption_off() {
    let setting = Setting::new();
    setting.serve(&["root"]);
    setting.expect_at("%2Ftmp", "hostaddr=127.0.0.1&sslmode=require", "encrypted");
    setting.expect("sslmode=require&sslrootcert=system", "would verify nothing");

    setting.cluster.configure("postgresql.conf", "ssl_max_protocol_version = 'TLSv1.2'");
    setting.cluster.reload();
    setting.expect("ssl_min_protocol_version=TLSv1.3", "the TLS handshake failed");

    // rustls has no cipher in common with this server, where psql has.
    setting.cluster.configure("postgresql.conf", "ssl_ciphers = 'ECDHE-ECDSA-AES128-SHA256'");
    setting.cluster.reload();
    setting.expect("", "sslmode=disable connects without encryption");

    setting.cluster.configure("postgresql.conf", "ssl_ciphers = 'HIGH'");
    fs::write(setting.cluster.file("pg_hba.conf"), "hostnossl all all 127.0.0.1/32 trust").unwrap();
    setting.cluster.reload();
    setting.expect("", "plain");
    for (variable, error) in [
        (("PGREQUIRESSL", "1"), "no pg_hba.conf entry"),
        (("PGGSSENCMODE", "require"), "PGGSSENCMODE"),
    ] {
        assert!(setting.outcome_with("localhost", "", &[variable]).contains(error));
    }
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn a_revoked_certificate_is_refused() {
    let setting = Setting::new();
    let sandbox = &setting.sandbox;
    let list = |authority: &str, name: &str, options: &str| {
        setting.as_authority(authority, &format!("-gencrl -out {name}.crl {options}"));
    };
    let with_list = |name: &str| format!("{VERIFIED}&sslcrl={name}.crl");
    setting.self_signed("impostor", "root", "");
    list("impostor", "forged", "");
    list("root", "expired", "-crl_lastupdate 20200101000000Z -crl_nextupdate 20200102000000Z");
    setting.issue("new", "server", "root", FOR_LOCALHOST);
    setting.issue_version_1("old", "localhost", "root");
    for (own, list_options) in [("old", ""), ("new", "-crlexts numbered")] {
        setting.serve(&[own]);
        list("root", "before", list_options);
        setting.as_authority("root", &format!("-revoke {own}.crt"));
        list("root", "after", list_options);
        setting.expect(&with_list("before"), "encrypted");
        setting.expect(&with_list("after"), "has been revoked");
    }
    setting.expect(&with_list("after").replace("verify-full", "require"), "has been revoked");
    setting.expect(&with_list("forged"), "there is no revocation list that CN=root has signed");
    setting.expect(&with_list("expired"), "has expired");
    setting.expect(&with_list("absent"), "absent.crl");
    setting
        .expect(&format!("{VERIFIED}&sslcrl=root.crt"), "there is no certificate revocation list");
    assert!(
        setting
            .outcome_with("localhost", VERIFIED, &[("PGSSLCRL", "after.crl")])
            .contains("revoked")
    );

    fs::create_dir(sandbox.path(".postgresql")).unwrap();
    sandbox.write(".postgresql/root.crl", sandbox.read("after.crl"));
    setting.expect(VERIFIED, "has been revoked");
    fs::create_dir(sandbox.path("lists")).unwrap();
    for (name, expected) in [("before", "encrypted"), ("after", "has been revoked")] {
        sandbox.write("lists/list.pem", sandbox.read(&format!("{name}.crl")));
        setting.openssl("rehash lists");
        setting.expect(&format!("{VERIFIED}&sslcrldir=lists"), expected);
    }

    setting.issue("branch", "branch", "root", FOR_AUTHORITY);
    setting.issue("below", "server", "branch", FOR_LOCALHOST);
    setting.serve(&["below", "branch"]);
    list("branch", "branch", "");
    sandbox.write("both.crl", setting.joined(&["branch", "after"], "crl"));
    setting.expect(&with_list("both"), "encrypted");
    setting.as_authority("root", "-revoke branch.crt");
    list("root", "after", "");
    sandbox.write("both.crl", setting.joined(&["branch", "after"], "crl"));
    setting.expect(&with_list("both"), "the certificate of CN=branch has been revoked");
}

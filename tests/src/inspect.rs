//! A host's interfaces as `ip` and `iw` show them, which share no code with hopwise.

use serde_json::Value;

use crate::Host;

impl Host {
    /// What `ip -json` says of an interface and its addresses. The alias is among the details.
    pub fn interface(&self, name: &str) -> Value {
        let json = self.run(&format!("ip -json -details address show {name}"));
        serde_json::from_str::<Value>(&json).expect("ip prints JSON")[0].take()
    }

    /// Whether an interface has been set up.
    pub fn is_up(&self, name: &str) -> bool {
        self.interface(name)["flags"].as_array().expect("it has flags").contains(&"UP".into())
    }

    /// Asserts that each of `expected` starts a line of `iw dev NAME info`.
    #[track_caller]
    pub fn assert_iw_shows(&self, name: &str, expected: &[&str]) {
        let info = self.run(&format!("iw dev {name} info"));
        for start in expected {
            let is_shown = info.lines().any(|line| line.trim().starts_with(start));
            assert!(is_shown, "no {start:?} in\n{info}");
        }
    }

    /// All that a radio's set-up could change, to compare with an earlier copy.
    ///
    /// It leaves out what the kernel changes in its own time: operational states, counters, and
    /// link-local addresses with their routes.
    pub fn configuration(&self) -> Vec<String> {
        let json = self.run("ip -json -details address show");
        let links: Vec<Value> = serde_json::from_str(&json).expect("ip prints JSON");
        let mut lines: Vec<_> = links.iter().map(settings).collect();
        let radios = self.run("iw dev");
        let settings = radios.lines().filter(|line| !line.starts_with("\t\t\t"));
        lines.extend(settings.map(|line| line.trim().to_owned()));
        let routes = self.run("ip route show table all proto boot");
        lines.extend(routes.lines().map(|line| line.replace(" linkdown", "").trim().to_owned()));
        lines
    }
}

fn settings(link: &Value) -> String {
    let all = |key| link[key].as_array().expect("it is a list").iter();
    let is_up = all("flags").any(|flag| flag == "UP");
    let addresses = all("addr_info").filter(|address| address["scope"] != "link");
    let addresses: Vec<_> = addresses.map(|address| address["local"].to_string()).collect();
    let [name, mtu, master, alias] = ["ifname", "mtu", "master", "ifalias"].map(|key| &link[key]);
    format!("{name} up={is_up} mtu={mtu} master={master} alias={alias} {}", addresses.join(" "))
}

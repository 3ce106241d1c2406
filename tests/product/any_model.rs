//! The verbs on a model of any kind, and the monitor that follows them.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use stencilfit::{Advice, AnyModel, Error, Monitor, Settings};

use crate::harness::*;

const KINDS: [&str; 3] = ["stencil", "transport", "monotone"];

fn settings(json: Value) -> Settings {
    serde_json::from_value(json).unwrap()
}

fn classical(kind: &str) -> AnyModel {
    AnyModel::classical(&settings(json!({ "kind": kind })), &Monitor::default()).unwrap().0
}

#[test]
fn each_kind_has_the_file_the_json_and_the_words_of_the_command() {
    let (folder, monitor) = (Folder::new(), Monitor::default());
    for kind in KINDS {
        folder.ok(&format!("new --kind {kind} -o m"));
        let model = AnyModel::load(folder.path("m"), &monitor).unwrap();
        assert_eq!((model.kind().to_string(), &model), (kind.into(), &classical(kind)));
        let report = model.inspect(&Settings::default(), &monitor).unwrap();
        assert_eq!(serde_json::to_value(&report).unwrap(), folder.json("inspect m"));
        assert_eq!(report.text(), folder.ok("inspect m").stdout);
    }
}

#[test]
fn a_request_to_cancel_fails_each_verb_on_each_kind_and_no_later_call() {
    let (monitor, none) = (Monitor::default(), Settings::default());
    monitor.cancel.request();
    for model in KINDS.map(classical) {
        assert!(matches!(model.simulate(None, &none, &monitor), Err(Error::Cancelled)));
        assert!(matches!(model.inspect(&none, &monitor), Err(Error::Cancelled)));
        let folder = Folder::new();
        assert!(matches!(
            model.export(folder.path("w.json"), &none, &monitor),
            Err(Error::Cancelled)
        ));
        assert!(!folder.path("w.json").exists());
        let ranked = AnyModel::compare(&[("m".into(), model.clone())], &none, &monitor);
        assert!(matches!(ranked, Err(Error::Cancelled)));
        let checked = AnyModel::gradcheck(Some(&model), &none, &monitor);
        assert!(matches!(checked, Err(Error::Cancelled)));
        assert!(model.simulate(None, &none, &Monitor::default()).is_ok());
    }
}

#[test]
fn a_training_finishes_after_a_request_and_fails_after_an_abort() {
    let (monitor, asked) = (
        Monitor::default(),
        settings(json!({ "nonlinearity": 1, "cfl": 0.3, "diffusivity": 0.01 })),
    );
    let (_, report) = AnyModel::train(&asked, &monitor, |_| monitor.cancel.request()).unwrap();
    assert_eq!(serde_json::to_value(&report).unwrap()["training"]["stop"], "cancelled");
    let monitor = Monitor::default();
    let aborted = AnyModel::train(&asked, &monitor, |_| monitor.cancel.abort());
    assert!(matches!(aborted, Err(Error::Cancelled)));
}

#[test]
fn a_listener_hears_the_advice_of_the_report_as_values() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let kept = heard.clone();
    let monitor = Monitor::listening(move |advice| kept.lock().unwrap().push(advice.clone()));
    let (_, report) = AnyModel::classical(&settings(json!({ "cfl": 2 })), &monitor).unwrap();
    assert!(matches!(report.advice(), [Advice::Unstable { .. }]));
    assert_eq!(*heard.lock().unwrap(), report.advice());
    assert_eq!(serde_json::to_value(&report.advice()[0]).unwrap()["kind"], "unstable");
}

use clap::Args;
use clap_complete::Shell;
use serde_json::json;

use super::printout::Printout;
use crate::core::Page;

/// Print the script that completes these commands in a shell
#[derive(Args)]
#[command(after_help = "Examples:
  source <(stencilfit completions bash)
  stencilfit completions fish > ~/.config/fish/completions/stencilfit.fish")]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, mut command: clap::Command) -> Printout {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "stencilfit", &mut script);
        let text = String::from_utf8_lossy(&script).into_owned();
        Printout::new(Page { text: text.clone() }, json!({ "script": text }))
    }
}

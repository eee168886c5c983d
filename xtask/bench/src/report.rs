//! Markdown tables, and the list of targets that ends a run.

use overhall_convolution::Kernel;

#[derive(Clone, Copy)]
pub enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

#[derive(Default)]
pub struct Report {
    targets: Vec<Vec<String>>,
}

impl Report {
    /// Records a ratio, named by `measure`, against its target.
    pub fn target(&mut self, case: &str, measure: &str, ratio: f64, bound: Bound) {
        let (target, excess) = match bound {
            Bound::AtMost(limit) => (format!("at most {limit}"), ratio / limit),
            Bound::AtLeast(limit) => (format!("at least {limit}"), limit / ratio),
        };
        let met = if excess <= 1.0 { "yes".into() } else { format!("**no**, by {excess:.2}x") };
        self.targets.push(vec![case.into(), measure.into(), figure(ratio), target, met]);
    }

    pub fn print_targets(&self) {
        print_table("Targets", &["case", "ratio", "measured", "target", "met"], &self.targets);
    }
}

/// The line that says where the figures come from.
pub fn print_machine() -> std::io::Result<()> {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or(std::env::consts::ARCH, |(_, model)| model);
    let (cores, kernel) = (std::thread::available_parallelism()?, Kernel::best());
    println!("Measured on {model}, with {cores} cores and the {kernel:?} kernel.\n");
    Ok(())
}

/// Three significant digits, or all that come before the point.
pub fn figure(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{value:.decimals$}")
}

/// A row of a name and its figures.
pub fn row(name: &str, figures: impl IntoIterator<Item = f64>) -> Vec<String> {
    std::iter::once(name.to_owned()).chain(figures.into_iter().map(figure)).collect()
}

/// Prints nothing for a table without rows.
pub fn print_table(title: &str, head: &[&str], rows: &[Vec<String>]) {
    if rows.is_empty() {
        return;
    }
    println!("### {title}\n\n| {} |\n|{}", head.join(" | "), " --- |".repeat(head.len()));
    for row in rows {
        println!("| {} |{}", row.join(" | "), " |".repeat(head.len() - row.len()));
    }
    println!();
}

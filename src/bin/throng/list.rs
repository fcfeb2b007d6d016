//! `throng list` and `throng devices`.

use throng::scenario::Scenario;

use crate::shared::Outcome;
use crate::shared::options::{BackendChoice, builder};
use crate::shared::printing::print_line;

pub fn scenarios() -> Outcome {
    let width = Scenario::built_in_names().map(str::len).max().unwrap_or(0);
    Scenario::built_in_names().try_for_each(|name| {
        print_line(&format!("{name:width$}  {}", Scenario::built_in(name)?.description()))
    })
}

pub fn devices() -> Outcome {
    #[cfg(feature = "gpu")]
    for adapter in throng::Gpu::adapters() {
        let driver = format!("{} {}", adapter.driver, adapter.driver_info);
        print_line(&format!(
            "adapter: {} [{}, {:?}, {}]",
            adapter.name,
            adapter.backend,
            adapter.device_type,
            driver.trim()
        ))?;
    }
    for (flag, choice) in
        [("auto", BackendChoice::Auto), ("gpu", BackendChoice::Gpu), ("cpu", BackendChoice::Cpu)]
    {
        let device = builder(choice, None).and_then(|builder| Ok(builder.build()?.device_name()));
        print_line(&format!(
            "--backend {flag}: {}",
            device.unwrap_or_else(|error| error.to_string())
        ))?;
    }
    Ok(())
}

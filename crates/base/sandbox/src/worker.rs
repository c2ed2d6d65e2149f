//! The worker's side, with the embedded engine. worker.js is the same for Node.

use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;

use rquickjs::context::EvalOptions;
use rquickjs::{CatchResultExt, Context, Function, Runtime};

use crate::watchdog::Watchdog;
use crate::{ANSWER, FAILURE, LONGEST_ANSWER};

const MEMORY: usize = 256 << 20;
const STACK: usize = 1 << 20;
/// How many polls one question may take. The engine polls after every 10,000 jumps and calls.
const POLLS: u32 = 1_000;

/// Answers on stdout until stdin ends. The first line is the driver, as a string of JSON.
pub fn serve() -> io::Result<()> {
    // The parent, which has a watchdog too, may be gone.
    let watchdog = Watchdog::new(2 * LONGEST_ANSWER, || std::process::exit(1));
    let runtime = Runtime::new().map_err(io::Error::other)?;
    runtime.set_memory_limit(MEMORY);
    runtime.set_max_stack_size(STACK);
    let polls = Rc::new(Cell::new(0));
    let counted = polls.clone();
    runtime.set_interrupt_handler(Some(Box::new(move || counted.replace(counted.get() + 1) > POLLS)));
    Context::full(&runtime).map_err(io::Error::other)?.with(|context| {
        let mut driver: Option<Function> = None;
        for line in io::stdin().lines() {
            let line = line?;
            polls.set(0);
            let answer = watchdog.during(|| match &driver {
                Some(driver) => driver.call::<_, String>((line,)),
                None => {
                    let mut options = EvalOptions::default();
                    options.strict = false;
                    driver = Some(
                        context
                            .eval_with_options(serde_json::from_str::<String>(&line).unwrap_or_default(), options)?,
                    );
                    Ok(String::new())
                }
            });
            let reply = match answer.catch(&context) {
                Ok(answer) => format!("{ANSWER}{answer}\n"),
                Err(_) if polls.get() > POLLS => format!("{FAILURE}it has taken too many steps\n"),
                Err(cause) => format!(
                    "{FAILURE}{}\n",
                    cause.to_string().lines().next().unwrap_or_default().trim_start_matches("Error: ")
                ),
            };
            io::stdout().write_all(reply.as_bytes())?;
        }
        Ok(())
    })
}

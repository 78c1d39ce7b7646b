//! `convert`: turns LTC into the video carriers.

mod args;
mod pcap;
mod plan;
mod sink;
mod source;

use anyhow::Result;

use crate::exit::{self, Outcome};
use crate::output::refuse_same_file;
use crate::text::count;
pub use args::Args;
use args::Target;
use plan::Plan;
use sink::Sink;
use source::Source;

pub fn run(args: &Args) -> Result<Outcome> {
    let format = args.format()?;
    if let Some((input, output)) =
        args.audio.as_ref().or(args.slate.as_ref()).zip(args.output.output.as_ref())
    {
        refuse_same_file(input, output)?;
    }
    let source = Source::open(args)?;
    let plan = Plan::new(args, source.rate(), source.film())?;
    let mut sink = Sink::new(args, format, &plan)?;
    let (mut frames, mut lost) = (0, 0);
    source.for_each(|frame| {
        sink.write(frames, &plan.pictures(frame))?;
        frames += 1;
        lost += u64::from(!frame.is_read);
        Ok(())
    })?;
    sink.finish()?;
    if lost > 0 {
        const LEFT_EMPTY: &str = "this carrier has no validity flag, so they are left empty";
        let fate = match args.to {
            Target::Vitc | Target::HancLtc => LEFT_EMPTY,
            _ if plan.rate.high().is_some() => LEFT_EMPTY,
            _ => "their addresses are counted on, and flagged as invalid",
        };
        exit::warn(format_args!("the LTC has gaps of {} in all; {fate}", count(lost, "frame")));
    }
    Ok(Outcome::Done)
}

//! Every destination's path, and the route errors that withdraw them.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::mem;
use core::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::{Path, Precursors, RouteError};
use crate::cost::Cost;
use crate::rate::RateLimit;
use crate::routing::route_table::RouteTable;
use crate::routing::{Attempt, Context, Policy};
use crate::{
    BootId, Config, Instant, NeighbourId, Profile, RemovalCause, RouteReport, TableReport,
};

/// What a protocol must know of a destination to keep its routes free of loops.
pub(crate) trait Memory: Clone + Default {
    /// Makes this at least as cautious as `evicted`, for which it now stands in.
    fn absorb(&mut self, evicted: Self);

    fn label(&self) -> Option<String>;
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Entry<M> {
    pub(crate) path: Path,
    pub(crate) cost: Cost,
    pub(crate) memory: M,
}

/// A way expires when it is next looked at, so the table needs no timer.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Paths<M> {
    table: RouteTable<Entry<M>>,
    /// The memory of every destination that has no entry.
    floor: M,
    errors: RateLimit,
}

impl<M: Memory> Paths<M> {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            table: RouteTable::new(config.limits.destinations),
            floor: M::default(),
            errors: RateLimit::per_second(Policy::baseline(config).requests_per_second),
        }
    }

    pub(crate) fn get(&mut self, cx: &mut Context<'_>, to: IpAddr) -> Option<&mut Entry<M>> {
        let entry = self.table.touch(to)?;
        entry.path.expire(cx);
        Some(entry)
    }

    /// The entry, if traffic may take its way now.
    pub(crate) fn active(&mut self, cx: &mut Context<'_>, to: IpAddr) -> Option<&mut Entry<M>> {
        self.get(cx, to).filter(|entry| entry.path.usable(cx).is_some())
    }

    pub(crate) fn memory(&mut self, destination: IpAddr) -> &mut M {
        self.table.touch(destination).map_or(&mut self.floor, |entry| &mut entry.memory)
    }

    pub(crate) fn get_or_insert(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        offered_by: NeighbourId,
    ) -> &mut Entry<M> {
        let memory = self.floor.clone();
        let evict = |cx: &mut Context<'_>, mut evicted: Entry<M>| {
            evicted.path.give_up(cx, RemovalCause::Evicted);
            self.floor.absorb(evicted.memory);
        };
        let create = || Entry { path: Path::new(destination), cost: Cost::MAX, memory };
        self.table.touch_or_insert(cx, (destination, offered_by), evict, create)
    }

    /// Gives up the ways through a neighbour. With `keeps_quiet`, nobody is told of those that
    /// carry other nodes' traffic, until a repair has failed.
    pub(crate) fn break_link(
        &mut self,
        cx: &mut Context<'_>,
        gone: NeighbourId,
        keeps_quiet: bool,
    ) {
        let mut lost = Lost::default();
        self.table.lose(cx, gone, |cx, Entry { path, .. }| {
            if path.leads_through(gone) && !path.expire(cx) {
                path.give_up(cx, RemovalCause::NeighbourLost);
                path.is_repairable = keeps_quiet && path.hops_from_source(cx.now) > Some(0);
                if !path.is_repairable {
                    lost.add(path);
                }
            }
        });
        self.withdraw(cx, lost, Some([cx.boot, gone.boot]));
    }

    pub(crate) fn handle_error(
        &mut self,
        cx: &mut Context<'_>,
        from: NeighbourId,
        error: RouteError,
    ) {
        let mut lost = Lost::default();
        for destination in error.destinations {
            if let Some(Entry { path, .. }) = self.get(cx, destination)
                && path.leads_through(from)
            {
                path.give_up(cx, RemovalCause::RouteError);
                lost.add(path);
            }
        }
        self.withdraw(cx, lost, error.broken_link);
    }

    /// Says that a packet was not passed on, which also ends any repair.
    pub(crate) fn refuse(
        &mut self,
        cx: &mut Context<'_>,
        destination: IpAddr,
        to: Option<NeighbourId>,
    ) {
        if let Some(entry) = self.get(cx, destination) {
            entry.path.is_repairable = false;
        }
        let audience = to.map_or(Precursors::Several, Precursors::One);
        self.withdraw(cx, Lost { destinations: vec![destination], audience }, None);
    }

    /// A relay that searches sends its precursors elsewhere, unless it still has a suspect to hope
    /// for, or is making the one attempt of a local repair.
    pub(crate) fn warn_precursors(&mut self, cx: &mut Context<'_>, attempt: Attempt) {
        let has_hope = |Entry { path, .. }: &mut Entry<M>| {
            path.way().is_some() || (path.is_repairable && attempt.number == 0)
        };
        if attempt.is_repair && !self.get(cx, attempt.destination).is_some_and(has_hope) {
            self.refuse(cx, attempt.destination, None);
        }
    }

    fn withdraw(&mut self, cx: &mut Context<'_>, lost: Lost, broken_link: Option<[BootId; 2]>) {
        for some in lost.destinations.chunks(RouteError::MAX_DESTINATIONS) {
            if self.errors.take(cx.now).is_ok() {
                let error = RouteError { broken_link, destinations: some.to_vec() };
                lost.audience.tell(cx, &error.to_message());
            }
        }
    }

    pub(crate) fn repairs(&self, config: &Config, destination: IpAddr) -> bool {
        config.profile == Profile::Default
            || self.table.peek(destination).is_some_and(|entry| entry.path.is_repairable)
    }

    /// The length of the present or last way, or zero.
    pub(crate) fn last_hops(&self, destination: IpAddr) -> u8 {
        self.table.peek(destination).map_or(0, |entry| entry.path.hops())
    }

    pub(crate) fn was_reachable(&self, now: Instant, destination: IpAddr) -> bool {
        self.table.peek(destination).is_some_and(|entry| entry.path.was_reachable(now))
    }

    pub(crate) fn route(&self, now: Instant, destination: IpAddr) -> Option<RouteReport> {
        let entry = self.table.peek(destination)?;
        entry.path.report(now, entry.cost, || entry.memory.label())
    }

    pub(crate) fn destinations(&self) -> Vec<IpAddr> {
        self.table.destinations()
    }

    pub(crate) fn report(&self) -> TableReport {
        self.table.report()
    }
}

/// The destinations that an error is about, and who must hear it.
#[derive(Default)]
struct Lost {
    destinations: Vec<IpAddr>,
    audience: Precursors,
}

impl Lost {
    fn add(&mut self, path: &mut Path) {
        if path.precursors != Precursors::None {
            self.destinations.push(path.destination);
            self.audience.add(mem::take(&mut path.precursors));
        }
    }
}

//! Sockets that stop waiting as soon as their thread's work is cancelled.

use std::{io::ErrorKind, time::Instant};

use ureq::{
    Error,
    unversioned::transport::{
        Buffers, ConnectProxyConnector, ConnectionDetails, Connector, NextTimeout, RustlsConnector,
        TcpConnector, Transport,
    },
};

use crate::net::cancellation;

pub(super) fn connector() -> impl Connector {
    ().chain(ConnectProxyConnector::default())
        .chain(TcpConnector::default())
        .chain(Cancellable(()))
        .chain(RustlsConnector::default())
}

#[derive(Debug)]
struct Cancellable<T>(T);

impl<In: Transport> Connector<In> for Cancellable<()> {
    type Out = Cancellable<In>;

    fn connect(
        &self,
        _: &ConnectionDetails,
        inner: Option<In>,
    ) -> Result<Option<Self::Out>, Error> {
        Ok(inner.map(Cancellable))
    }
}

impl<T: Transport> Transport for Cancellable<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.0.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        self.0.transmit_output(amount, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        let (start, limit) = (Instant::now(), *timeout.for_read().after);
        let slice = NextTimeout {
            per_read: Some(cancellation::POLL.into()),
            ..timeout
        };
        loop {
            match self.0.await_input(slice) {
                Err(Error::Timeout(_)) if cancellation::is_given_up() => {
                    return Err(Error::Io(ErrorKind::ConnectionAborted.into()));
                }
                Err(Error::Timeout(_)) if start.elapsed() < limit => {}
                outcome => return outcome,
            }
        }
    }

    fn is_open(&mut self) -> bool {
        self.0.is_open()
    }

    fn is_tls(&self) -> bool {
        self.0.is_tls()
    }
}

"""Timed calls, coroutines and a protocol on Twisted's reactor, and a call that blocks it."""

import time

import beats
from twisted.internet import defer, endpoints, protocol, reactor, task, threads

ready, answered = defer.Deferred(), defer.Deferred()
pulses = []


class Echo(protocol.Protocol):
    def dataReceived(self, data):
        self.transport.write(data)


class Client(protocol.Protocol):
    def dataReceived(self, data):
        answered.callback(None)


async def heartbeat():
    for _ in range(12):
        beats.beat()
        await task.deferLater(reactor, beats.PERIOD)  # line: sleep


def pulse():
    pulses.append(1)


def blocker():
    beats.stall()


def release():
    ready.callback(None)


@defer.inlineCallbacks
def expecter():
    yield ready  # line: event


async def reader():
    port = reactor.listenTCP(0, protocol.Factory.forProtocol(Echo), interface="127.0.0.1")
    address = endpoints.TCP4ClientEndpoint(reactor, "127.0.0.1", port.getHost().port)
    client = await endpoints.connectProtocol(address, Client())
    client.transport.write(b"x")
    await answered  # line: read


async def main():
    expecter()
    reactor.callLater(0.02, release)
    reactor.callLater(0.12, blocker)
    reactor.callLater(60, blocker).cancel()
    beating = defer.ensureDeferred(heartbeat())
    looping = task.LoopingCall(pulse)
    looping.start(beats.PERIOD, now=False)
    await beating  # line: join
    looping.stop()
    await defer.ensureDeferred(reader())
    await threads.deferToThread(time.sleep, 0.01)  # line: thread
    reactor.stop()


reactor.callWhenRunning(lambda: defer.ensureDeferred(main()))
reactor.run()
beats.report(pulses=len(pulses))

"""How the server ends at Ctrl-C: first the work, then the requests that waited for it."""

import asyncio
import socket
from types import FrameType

import uvicorn

from duewise.app.service import Service

PARTING_SECONDS = 1
"""How long a client may still send or receive, once the work has ended."""


class Server(uvicorn.Server):
    """Lets every request come to its own end. Uvicorn would cancel them, and print a traceback for each."""

    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self._service = service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Begin to end. A second Ctrl-C does no more than the first, as it would lose the plans being saved."""
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Keep the running solves' plans, answer whoever waits, and hang up on whoever stalls."""
        await asyncio.to_thread(self._service.close)
        asyncio.get_running_loop().call_later(PARTING_SECONDS, self._hang_up)
        await super().shutdown(sockets)

    def _hang_up(self) -> None:
        for connection in list(self.server_state.connections):
            connection.transport.abort()

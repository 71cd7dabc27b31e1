"""The least that a FastAPI route can do with a body."""

from fastapi import FastAPI, Request, Response

app = FastAPI()


@app.post("/convert")
async def echo(request: Request) -> Response:
    return Response(await request.body())

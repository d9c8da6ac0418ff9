# Docker has not run this file: its steps were followed by hand.
# See docs/guides/install-as-a-service.md.
#   docker build -f packaging/Dockerfile -t saltgate .
#   docker run --stop-timeout 40 -p 8080:8080 -v saltgate:/var/lib/saltgate \
#     -v "$PWD/saltgate.yaml:/etc/saltgate/saltgate.yaml:ro" saltgate
FROM debian:12-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends make
WORKDIR /src
COPY . .
RUN make package

FROM debian:12-slim
COPY --from=build /src/build/saltgate_*.deb /tmp/
RUN apt-get update \
  && apt-get install -y --no-install-recommends /tmp/saltgate_*.deb \
  && rm -rf /tmp/saltgate_*.deb /var/lib/apt/lists/*
USER saltgate
# The package links the default state folder and database into this one.
WORKDIR /var/lib/saltgate
VOLUME /var/lib/saltgate
EXPOSE 8080
ENTRYPOINT ["saltgate"]
CMD ["serve", "--config", "/etc/saltgate/saltgate.yaml", "--listen", "0.0.0.0:8080"]

# From source, in the checkout:  docker build -t ntown -f deploy/docker/Dockerfile .
# From a binary, with no pull:   deploy/docker/build-image target/release/ntown

FROM scratch AS runtime
ENV PATH=/bin
USER 65532:65532
EXPOSE 7171
ENTRYPOINT ["ntown"]

# This stage comes before any that pulls, because the classic builder runs them in order.
FROM runtime AS local
COPY root/ /
COPY --chown=65532:65532 owned/ /

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked && deploy/docker/stage-root target/release/ntown /staged

FROM runtime
COPY --from=build /staged/root/ /
COPY --from=build --chown=65532:65532 /staged/owned/ /

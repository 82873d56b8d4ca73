# From source, in the checkout:  docker build -t ntown -f deploy/docker/Dockerfile .
# From a binary, with no pull:   deploy/docker/build-image target/release/ntown

ARG BUILDER=rust:1.95-bookworm
FROM $BUILDER AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked && deploy/docker/stage-root target/release/ntown /staged

# build-image uses this stage alone. One of its own would break the classic builder, which runs all.
FROM scratch
COPY --from=build /staged/root/ /
COPY --from=build --chown=65532:65532 /staged/owned/ /
ENV PATH=/bin
USER 65532:65532
EXPOSE 7171 8171
ENTRYPOINT ["ntown"]

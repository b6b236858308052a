# One image for the broker and every service. See docs/base-station.md.

# Any image with Rust 1.95 and a C compiler, and one to run on whose glibc is no older.
ARG BUILD_IMAGE=rust:1.95-slim-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY . .
ENV CARGO_PROFILE_RELEASE_STRIP=symbols
RUN cargo build --release --locked --bin headland \
    && mkdir -p /owned/data /owned/credentials /owned/login \
    && mv target/release/headland /headland \
    && rm -rf target
# A new volume takes its owner from the folder that it is mounted on.
RUN for service in aggregator bridge collision logger mission negotiator notifier orchard \
    recovery sequencer simulator supervisor webhook; do mkdir -p "/owned/logins/$service"; done

FROM ${BASE_IMAGE}
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /headland /usr/local/bin/headland
COPY --from=build --chown=10001:10001 /owned/ /
USER 10001:10001
ENV HEADLAND_DATA=/data
ENTRYPOINT ["/usr/local/bin/headland"]
CMD ["--help"]

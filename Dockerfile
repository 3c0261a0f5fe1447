FROM python:3.11-slim AS build
# With a compiler at hand, the wheel is built with its extension modules.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gcc libc6-dev \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY . .
RUN python -m venv /opt/venuesim \
    && /opt/venuesim/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.11-slim
# A new volume takes its owner from the folder that it covers.
RUN useradd --create-home --uid 10001 venuesim && install --directory --owner venuesim /var/lib/venuesim
COPY --from=build /opt/venuesim /opt/venuesim
ENV PATH=/opt/venuesim/bin:$PATH
# A container's loopback is of no use to anyone else. For multicast, 0.0.0.0 is the default route's interface.
ENV VENUESIM_FIX_HOST=0.0.0.0 \
    VENUESIM_HTTP_HOST=0.0.0.0 \
    VENUESIM_FEED_TCP_HOST=0.0.0.0 \
    VENUESIM_FEED_INTERFACE=0.0.0.0 \
    VENUESIM_FEED_TTL=1
USER 10001
WORKDIR /home/venuesim
EXPOSE 9878 9879 8080 31002
ENTRYPOINT ["venuesim"]
CMD ["run"]

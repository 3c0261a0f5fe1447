FROM python:3.11-slim AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/venuesim \
    && /opt/venuesim/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 venuesim
COPY --from=build /opt/venuesim /opt/venuesim
COPY config /etc/venuesim
ENV PATH=/opt/venuesim/bin:$PATH
USER venuesim
WORKDIR /home/venuesim
EXPOSE 9878 8080 31002
ENTRYPOINT ["venuesim"]
CMD ["run", "/etc/venuesim/container.toml"]

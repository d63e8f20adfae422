FROM python:3.12-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
RUN python -m venv /opt/ldpc-witness
WORKDIR /source
COPY requirements.txt ./
RUN /opt/ldpc-witness/bin/pip install -r requirements.txt
COPY pyproject.toml README.md ./
COPY ldpc_witness ldpc_witness
COPY app app
COPY worker worker
COPY decoder_core decoder_core
RUN /opt/ldpc-witness/bin/pip install --no-deps .

FROM python:3.12-slim
# The font is for Chinese, Japanese and Korean names in PNG plots.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-wqy-microhei \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home witness \
    && install -d -o witness /data /home/witness/.cache
COPY --from=build /opt/ldpc-witness /opt/ldpc-witness
ENV PATH=/opt/ldpc-witness/bin:$PATH \
    LDPC_WITNESS_HOST=0.0.0.0 \
    LDPC_WITNESS_PORT=8000 \
    LDPC_WITNESS_DATA_DIR=/data
USER 10001
WORKDIR /home/witness
EXPOSE 8000
# The first start compiles the kernels for the host's CPU. http.client, unlike urllib, ignores http_proxy.
HEALTHCHECK --interval=10s --timeout=10s --start-period=120s \
    CMD ["python", "-c", "import http.client as h, os, sys; c = h.HTTPConnection('127.0.0.1', int(os.environ['LDPC_WITNESS_PORT'])); c.request('GET', '/health'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["ldpc-witness"]
CMD ["serve"]

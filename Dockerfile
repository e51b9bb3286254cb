ARG BASE_IMAGE=python:3.13-slim

FROM ${BASE_IMAGE} AS build
RUN python -m venv /opt/hazfit
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY service service
COPY openapi/openapi.json openapi/
# With the cluster extra, so that one image is the service, the scheduler and the workers.
RUN /opt/hazfit/bin/pip install --no-cache-dir --constraint constraints.txt '.[cluster]'

FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --create-home hazfit
COPY --from=build /opt/hazfit /opt/hazfit
# With the font cache in /tmp, the rest of the file system can be read-only.
ENV PATH=/opt/hazfit/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib
USER 10001
WORKDIR /home/hazfit
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=10s \
  CMD ["python", "-c", "import http.client as h, sys; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health'); sys.exit(c.getresponse().status != 200)"]
CMD ["hazfit", "serve", "--host", "0.0.0.0", "--port", "8000"]

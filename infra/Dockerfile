# From the repository's root: docker build -f infra/Dockerfile -t forc-index .
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm ci --ignore-scripts --no-audit --no-fund && npm run build
# All else is in the bundle. Optional dependencies stay, since esbuild's binary is one.
RUN npm ci --omit=dev --workspaces=false --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
WORKDIR /opt/forc-index
COPY --from=build /source/package.json ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/dist dist
RUN ln -s /opt/forc-index/dist/app/forc-index.js /usr/local/bin/forc-index
USER node
EXPOSE 29987
HEALTHCHECK --interval=15s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:29987/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["forc-index", "start", "--host", "0.0.0.0", "--port", "29987"]

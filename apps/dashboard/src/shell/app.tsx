import { lazy, type ReactNode, Suspense, useLayoutEffect, useSyncExternalStore } from "react";
import { Link, Route, Switch, useLocation } from "wouter";
import { AccountsPage } from "../account/accounts-page.tsx";
import { NamespacePage, NamespacesPage } from "../account/namespace-pages.tsx";
import { OperationsPage } from "../account/operations-page.tsx";
import { TokensPage } from "../account/tokens-page.tsx";
import { CreatePage } from "../create/create-page.tsx";
import { HomePage } from "../indexers/home-page.tsx";
import { IndexerPage, type IndexerPlace } from "../indexers/indexer-page.tsx";
import { ServiceProvider } from "../session/service.tsx";
import type { Session } from "../session/session.ts";
import { SignInPage } from "../session/sign-in-page.tsx";
import { useTheme } from "../theme.ts";
import { Empty, Loading } from "../ui/states.tsx";
import { ErrorBoundary } from "./error-boundary.tsx";
import { TopBar } from "./top-bar.tsx";

const DocsPage = lazy(() => import("../docs/docs-page.tsx"));

// The service must answer each of these addresses: see PAGES in apps/api/src/dashboard/routes.ts.
function Pages(): ReactNode {
  return (
    <Switch>
      <Route path="/" component={HomePage} />
      <Route path="/new">
        <CreatePage />
      </Route>
      <Route path="/tokens" component={TokensPage} />
      <Route path="/accounts" component={AccountsPage} />
      <Route path="/operations" component={OperationsPage} />
      <Route path="/namespaces" component={NamespacesPage} />
      <Route path="/namespaces/:name">{({ name }) => <NamespacePage key={name} name={name} />}</Route>
      <Route<IndexerPlace> path="/indexers/:namespace/:identifier/:tab?/:table?">
        {(params) => <IndexerPage key={`${params.namespace}/${params.identifier}`} {...params} />}
      </Route>
      <Route>
        <Empty title="There is no such page">
          <Link href="/">Go to the indexers</Link>
        </Empty>
      </Route>
    </Switch>
  );
}

export function App({ session }: { session: Session }): ReactNode {
  const { token, checking, problem } = useSyncExternalStore(session.subscribe, session.state);
  const [path] = useLocation();
  const [theme] = useTheme();
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);
  if (checking) return <Loading />;
  return (
    <ServiceProvider key={token} token={token} onRefused={session.end}>
      <a className="skip-link" href="#content">
        Skip to the content
      </a>
      <TopBar session={token ? session : undefined} />
      <main id="content" tabIndex={-1}>
        <ErrorBoundary place={path}>
          {path.startsWith("/docs/") ? (
            <Suspense fallback={<Loading />}>
              <DocsPage path={path} />
            </Suspense>
          ) : token ? (
            <Pages />
          ) : (
            <SignInPage session={session} problem={problem} />
          )}
        </ErrorBoundary>
      </main>
    </ServiceProvider>
  );
}

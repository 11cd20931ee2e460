import { describeError } from "@forc-index/errors";
import { Component, type ReactNode } from "react";
import { Notice } from "../ui/states.tsx";

interface Props {
  /** Going to another place gives the children another try. */
  readonly place: string;
  readonly children: ReactNode;
}

export class ErrorBoundary extends Component<Props, { fault?: string }> {
  override state: { fault?: string } = {};

  static getDerivedStateFromError(error: unknown): { fault: string } {
    return { fault: describeError(error) };
  }

  override componentDidUpdate({ place }: Props): void {
    if (this.state.fault !== undefined && place !== this.props.place) this.setState({ fault: undefined });
  }

  override render(): ReactNode {
    if (this.state.fault === undefined) return this.props.children;
    return (
      <Notice tone="bad" title={`This page has a fault: ${this.state.fault}`}>
        Your indexers are not affected. Reload the page, and report the fault if it stays.
      </Notice>
    );
  }
}

// Keeps the server's snapshot in this tab, and offers it to any session that does not have it.
const KEY = "cbcore";

function read() {
  // The copy in memory outlasts a lost connection even where storage is refused.
  if (window.cbcoreKept !== undefined) return window.cbcoreKept;
  try {
    const text = sessionStorage.getItem(KEY);
    return text === null ? null : { session: null, text };
  } catch {
    return null;
  }
}

function write(session, text) {
  window.cbcoreKept = text === null ? null : { session, text };
  try {
    // Removed first, so that a failure cannot leave older data to pass for these.
    sessionStorage.removeItem(KEY);
    if (text === null) return true;
    sessionStorage.setItem(KEY, text);
    // Holds no data. It tells a new session to wait for this tab before it shows anything.
    document.cookie = "cbcore-kept=1; path=/; SameSite=Strict";
    return true;
  } catch {
    return false;
  }
}

export default function ({ data, setStateValue, setTriggerValue }) {
  const kept = read();
  const offer = () => setTriggerValue("found", { text: read()?.text ?? null });
  if (data.waiting || (kept && kept.session !== data.session && !data.restored)) {
    offer();
  } else {
    const refused = !write(data.session, data.snapshot);
    if (refused !== data.refused) setStateValue("refused", refused);
  }

  // New data, or their results, would start wherever the page had been scrolled to, and on a phone behind the sidebar.
  if (window.cbcoreShown && data.shown && window.cbcoreShown !== data.shown) {
    document.querySelector("[data-testid=stMain]")?.scrollTo(0, 0);
    const open = document.querySelector("[data-testid=stSidebar]:is([aria-expanded=true], [data-collapsed=false])");
    if (matchMedia("(max-width: 768px)").matches) open?.querySelector("[data-testid=stSidebarCollapseButton] button")?.click();
  }
  window.cbcoreShown = data.shown ?? window.cbcoreShown;

  // After a lost connection Streamlit may join a new session, and runs nothing in it until something is clicked.
  window.cbcoreWatch?.disconnect();
  const app = document.querySelector("[data-testid=stApp]");
  const watch = new MutationObserver(() => {
    if (app.dataset.testConnectionState === "CONNECTED") setTriggerValue("reconnected", true);
  });
  watch.observe(app, { attributeFilter: ["data-test-connection-state"] });
  window.cbcoreWatch = watch;
  return () => watch.disconnect();
}

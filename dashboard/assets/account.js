// Takes patient data off the screen once this tab's user is no longer let in. The server has already cut
// the connection, but Streamlit would go on showing the last page.
(() => {
  if (window.tremorlensWatch) return;
  let doubts = 0;
  window.tremorlensWatch = setInterval(async () => {
    const shown = document.querySelector(".account span");
    // A server that is restarting is no reason to drop what the user was doing.
    const answer = await fetch("/auth/user").catch(() => null);
    if (!shown || !answer) return;
    const gone = answer.ok
      ? (await answer.json()).user !== shown.textContent
      : [401, 403, 503].includes(answer.status);
    // Twice, because the login file is empty for a moment while an editor saves it.
    doubts = gone ? doubts + 1 : 0;
    if (doubts === 2) {
      sessionStorage.clear();
      location.reload();
    }
  }, 3000);
})();
